import { holdingsOf, namesIn } from './holdings.js'
import type { Problem } from './model.js'
import { compareNames, uniqueNames } from './names.js'
import { scopeFinder } from './table.js'

/**
 * What each agent of a lowered problem may know: its own variables and constraints, the constraints it
 * shares, and the neighbours' variables that appear in those. A name or an order in the original could tell
 * of others, so the problem is named after the agent, constraints after their scopes, and neighbours are sorted.
 */
export function slicesOf(lowered: Problem): Map<string, Problem> {
  const variablesOf = scopeFinder(lowered.variables)
  const slices = new Map<string, Problem>()
  for (const [agent, holding] of holdingsOf(lowered)) {
    const shared = [...holding.shared].sort(([a], [b]) => compareNames(a, b)).flatMap(([, list]) => list)
    const theirs = variablesOf(namesIn(shared)).filter((variable) => variable.agent !== agent)
    const unique = uniqueNames()
    slices.set(agent, {
      name: agent,
      objective: lowered.objective,
      variables: [...holding.variables, ...theirs],
      constraints: [...holding.own, ...shared].map(({ scope, costs }) => ({
        name: unique(scope.length === 1 ? `${scope[0]}_cost` : scope.join('_')),
        scope,
        costs,
      })),
    })
  }
  return slices
}
