import type { Problem, Variable } from './model.js'

/** Tables hold one cell per tuple of value indices, the last variable changing fastest. */

export function sizesOf(variables: Variable[]): number[] {
  return variables.map((variable) => variable.values.length)
}

export function cellCount(sizes: number[]): number {
  return sizes.reduce((product, size) => product * size, 1)
}

export function cellOf(sizes: number[], tuple: number[]): number {
  let cell = 0
  for (let i = 0; i < sizes.length; i++) cell = cell * sizes[i] + tuple[i]
  return cell
}

export function tupleOf(sizes: number[], cell: number): number[] {
  const tuple = sizes.slice()
  for (let i = sizes.length - 1, rest = cell; i >= 0; i--) {
    tuple[i] = rest % sizes[i]
    rest = (rest - tuple[i]) / sizes[i]
  }
  return tuple
}

/** Fills a table. `costOf` is handed the same array each time, so it must not keep it. */
export function tabulate(sizes: number[], costOf: (tuple: number[]) => number): Float64Array {
  const costs = new Float64Array(cellCount(sizes))
  const tuple = sizes.map(() => 0)
  for (let cell = 0; cell < costs.length; cell++) {
    costs[cell] = costOf(tuple)
    for (let i = sizes.length - 1; i >= 0 && ++tuple[i] === sizes[i]; i--) tuple[i] = 0
  }
  return costs
}

/** Turns a cost in the problem's own sign into one to minimise, or back. It never gives -0. */
export function minimised(cost: number, objective: Problem['objective']): number {
  return objective === 'max' && cost !== Infinity ? 0 - cost : cost + 0
}

/** Returns a function that finds the variables of a scope. */
export function scopeFinder(variables: Variable[]): (scope: string[]) => Variable[] {
  const byName = new Map(variables.map((variable) => [variable.name, variable]))
  return (scope) =>
    scope.map((name) => {
      const variable = byName.get(name)
      if (variable === undefined) throw new RangeError(`a constraint names the unknown variable "${name}"`)
      return variable
    })
}
