import { InputError } from './errors.js'
import type { Constraint, Problem, Variable } from './model.js'
import { append, compareNames } from './names.js'
import { quote } from './scalars.js'
import { scopeFinder } from './table.js'

/** One agent's part of a problem. */
export interface Holding {
  variables: Variable[]
  /** The constraints among its own variables. */
  own: Constraint[]
  /** By neighbour: the constraints that the two share. */
  shared: Map<string, Constraint[]>
}

/** Deals a lowered problem out to its agents, in one pass. */
export function holdingsOf(problem: Problem): Map<string, Holding> {
  const holdings = new Map<string, Holding>()
  const holdingOf = (agent: string): Holding => holdings.get(agent) as Holding
  for (const variable of problem.variables) {
    if (!holdings.has(variable.agent))
      holdings.set(variable.agent, { variables: [], own: [], shared: new Map() })
    holdingOf(variable.agent).variables.push(variable)
  }
  const variablesOf = scopeFinder(problem.variables)
  for (const constraint of problem.constraints) {
    const [first, second, ...more] = new Set(variablesOf(constraint.scope).map((variable) => variable.agent))
    if (more.length > 0) {
      throw new InputError(
        `the constraint ${quote(constraint.name)} spans ${more.length + 2} agents, so it needs a peer of its ` +
          'own; "pmaxsum split" makes one',
      )
    }
    if (second === undefined) holdingOf(first).own.push(constraint)
    else {
      append(holdingOf(first).shared, second, constraint)
      append(holdingOf(second).shared, first, constraint)
    }
  }
  return holdings
}

/** The names of the variables that any of these constraints reads, sorted. */
export function namesIn(constraints: Constraint[]): string[] {
  return [...new Set(constraints.flatMap((constraint) => constraint.scope))].sort(compareNames)
}
