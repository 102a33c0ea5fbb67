import fc from 'fast-check'
import { seeded } from '../../dist/problem/seeded.js'

export const range = (length) => Array.from({ length }, (_, i) => i)

/** `sizes` maps names to domain sizes; each constraint is [scope, cost function of the values]. */
export function problemOf(sizes, constraints, { objective = 'min', owners = {} } = {}) {
  const tuples = (scope) =>
    scope.reduce((all, name) => all.flatMap((t) => range(sizes[name]).map((x) => [...t, x])), [[]])
  return {
    name: 'test',
    objective,
    variables: Object.entries(sizes).map(([name, size]) => ({
      name,
      values: range(size),
      agent: owners[name] ?? name,
    })),
    constraints: constraints.map(([scope, cost], i) => ({
      name: `c${i}`,
      scope,
      costs: Float64Array.from(tuples(scope), (tuple) => cost(...tuple)),
    })),
  }
}

/** `watcher` and `degree` − 1 others around `hub`. The watcher's own part is the same for every seed. */
export function star(degree, { size = 3, seed = 1 } = {}) {
  const [fixed, varying] = [seeded('watcher'), seeded(seed)]
  const cost = (random) => () => Math.floor(random() * 10)
  const others = range(degree - 1).map((i) => `other-${i}`)
  return problemOf(Object.fromEntries(['hub', 'watcher', ...others].map((name) => [name, size])), [
    [['watcher'], cost(fixed)],
    [['watcher', 'hub'], cost(fixed)],
    [['hub'], cost(varying)],
    ...others.flatMap((name) => [
      [[name], cost(varying)],
      [[name, 'hub'], cost(varying)],
    ]),
  ])
}

const COSTS = {
  ties: (random) => Math.floor(random() * 2),
  negative: (random) => Math.floor(random() * 21) - 10,
  fractional: (random) => Math.round(random() * 1000) / 100 - 3,
  hard: (random) => (random() < 0.3 ? Infinity : Math.floor(random() * 5)),
  extreme: (random) => (random() < 0.5 ? 0 : 1e6),
}

/**
 * Small problems with unequal and one-value domains, lone agents, repeated pairs and either objective.
 * `wide` adds agents with several variables and constraints on three.
 */
export const anyProblem = ({ wide = false } = {}) =>
  fc.record({ seed: fc.nat(), costs: fc.constantFrom(...Object.keys(COSTS)) }).map(({ seed, costs }) => {
    const random = seeded(seed)
    const below = (bound) => Math.floor(random() * bound)
    const names = range(3 + below(3)).map((i) => `v${i}`)
    const scope = (arity) =>
      names
        .map((name) => [random(), name])
        .sort()
        .slice(0, arity)
        .map(([, name]) => name)
    const arities = [1, 1, 2, 2, ...range(below(4)).map(() => 2), ...(wide ? [3] : [])]
    return problemOf(
      Object.fromEntries(names.map((name) => [name, 1 + below(wide ? 3 : 4)])),
      arities.map((arity) => [scope(arity), () => COSTS[costs](random)]),
      {
        objective: random() < 0.5 ? 'min' : 'max',
        owners: wide ? Object.fromEntries(names.map((name) => [name, `agent${below(4)}`])) : {},
      },
    )
  })
