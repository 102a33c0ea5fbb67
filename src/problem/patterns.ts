import { tupleOf } from './table.js'

/** Every tuple that takes each variable's value from that variable's list. */
export interface Pattern {
  values: number[][]
  cost: number
}

/**
 * Covers a table's allowed tuples with patterns, such that the least cost among the patterns that match
 * a tuple is the tuple's own. Each pattern starts as one tuple and grows for as long as it takes in no
 * dearer one, so a clause on k variables needs k patterns, and the worst finite cost of a table one.
 * Returns undefined once it needs more than `limit`.
 */
export function patternsOf(sizes: number[], costs: Float64Array, limit: number): Pattern[] | undefined {
  const strides = sizes.map(() => 1)
  for (let i = sizes.length - 2; i >= 0; i--) strides[i] = strides[i + 1] * sizes[i + 1]
  const covered = new Uint8Array(costs.length)
  // The cells of the pattern that is growing.
  const cells = new Int32Array(costs.length)
  const patterns: Pattern[] = []

  for (let seed = 0; seed < costs.length; seed++) {
    const cost = costs[seed]
    if (cost === Infinity || covered[seed]) continue
    if (patterns.length === limit) return undefined
    cells[0] = seed
    let size = 1
    const values = tupleOf(sizes, seed).map((start, i) => {
      const face = size
      const kept: number[] = []
      for (let value = 0; value < sizes[i]; value++) {
        const shift = (value - start) * strides[i]
        let fitting = 0
        while (fitting < face && costs[cells[fitting] + shift] <= cost) fitting++
        if (fitting < face) continue
        kept.push(value)
        if (shift !== 0) for (let k = 0; k < face; k++) cells[size++] = cells[k] + shift
      }
      return kept
    })
    for (let k = 0; k < size; k++) if (costs[cells[k]] === cost) covered[cells[k]] = 1
    patterns.push({ values, cost })
  }
  return patterns
}
