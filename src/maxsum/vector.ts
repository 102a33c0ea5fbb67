/**
 * One fixed-point cost, or one share of it, per choice. Arithmetic wraps at 64 bits, so it is also
 * right in every narrower ring.
 */
export type Vector = BigInt64Array

export const zeros = (size: number): Vector => new BigInt64Array(size)
export const plus = (a: Vector, b: Vector): Vector => a.map((entry, x) => entry + b[x])
export const minus = (a: Vector, b: Vector): Vector => a.map((entry, x) => entry - b[x])
export const times = (a: Vector, factor: number): Vector => a.map((entry) => entry * BigInt(factor))

/** Subtracts entry 0 from every entry. It is linear, so each holder can do it to its own share. */
export const normalise = (a: Vector): Vector => a.map((entry) => entry - a[0])

/** The index of the least entry; on a tie, the first. */
export const argMin = (a: Vector): number => a.reduce((best, entry, x) => (entry < a[best] ? x : best), 0)

/** A row-major matrix of costs. */
export interface Table {
  rows: number
  columns: number
  costs: Vector
}

export function tabulate(rows: number, columns: number, cost: (x: number, y: number) => bigint): Table {
  const costs = zeros(rows * columns).map((_, cell) => cost(Math.floor(cell / columns), cell % columns))
  return { rows, columns, costs }
}

export const row = ({ columns, costs }: Table, x: number): Vector =>
  costs.subarray(x * columns, (x + 1) * columns)

export const transpose = ({ rows, columns, costs }: Table): Table =>
  tabulate(columns, rows, (y, x) => costs[x * columns + y])
