/** The two circuits of the sealed protocol. Both ends build them alike, from what both know. */
import { bitLength } from '../../crypto/bytes.js'
import { type Circuit, CircuitBuilder, type Role, type Word } from '../../crypto/circuit.js'
import { row, type Vector } from '../../maxsum/vector.js'
import { ready } from '../edge.js'
import type { Stage } from '../stages.js'

/** A word for each entry of a shared vector: the sum of the two shares. */
const joinShares = (builder: CircuitBuilder, size: number): Word[] =>
  Array.from({ length: size }, () => builder.add(builder.input('garbler'), builder.input('evaluator')))

/**
 * Groups one row's columns by cost, so that min over y of C(y) + Q(y) is the least, over the groups, of
 * the cost plus the least Q. Halving the columns again and again gives ranges whose least Q all rows share.
 * A range may stand in at its highest cost, since that never undercuts a true sum; so a range is listed only
 * where its highest cost is below its parent's. Colouring and meetings then take a few comparisons a row.
 */
function rangesByCost(costs: Vector): Map<bigint, [number, number][]> {
  const groups = new Map<bigint, [number, number][]>()
  const visit = (start: number, end: number, above?: bigint): void => {
    let highest = costs[start]
    for (let y = start + 1; y < end; y++) if (costs[y] > highest) highest = costs[y]
    if (!groups.has(highest)) groups.set(highest, [])
    if (highest !== above) groups.get(highest)?.push([start, end])
    if (end - start === 1) return
    const middle = start + Math.ceil((end - start) / 2)
    visit(start, middle, highest)
    visit(middle, end, highest)
  }
  visit(0, costs.length)
  return groups
}

export interface FactorCircuit {
  circuit: Circuit
  /** This party's inputs that are the same in every round. They follow its shares of Q. */
  costs: bigint[]
}

/** Eq. 7 for every x, in each of the given directions: from shares of Q to shares of R. */
export function factorCircuit(directions: Stage[][], width: number, role: Role): FactorCircuit {
  const builder = new CircuitBuilder(width)
  const qs = directions.map(([first]) => joinShares(builder, first.columns))
  const costs: bigint[] = []
  const costWord = (owner: Role, cost: () => bigint): Word => {
    if (owner === role) costs.push(cost())
    return builder.input(owner)
  }

  const publicCosts = new Map<bigint, Word>()
  const plusPublic = (word: Word, cost: bigint): Word => {
    if (cost === 0n) return word
    const known = publicCosts.get(cost) ?? costWord('garbler', () => cost)
    publicCosts.set(cost, known)
    return builder.add(word, known)
  }

  const apply = (q: Word[], { rows, held, secret, table }: Stage): Word[] => {
    // A secret table must not shape the circuit: every cell is an input of its holder's.
    const owner = held === (role === 'garbler') ? 'garbler' : 'evaluator'
    const secretRow = (x: number): Word[] =>
      q.map((word, y) =>
        builder.add(
          word,
          costWord(owner, () => ready(table).costs[x * q.length + y]),
        ),
      )
    const publicRow = (x: number): Word[] =>
      Array.from(rangesByCost(row(ready(table), x)), ([cost, ranges]) =>
        plusPublic(builder.least(ranges.map((range) => builder.least(q.slice(...range)))), cost),
      )
    return Array.from({ length: rows }, (_, x) => builder.least(secret ? secretRow(x) : publicRow(x)))
  }

  return { circuit: builder.finish(directions.flatMap((stages, i) => stages.reduce(apply, qs[i]))), costs }
}

/** How many low bits of a word hold the index, in a decision among vectors of these sizes. */
export const indexBits = (sizes: number[]): number => bitLength(Math.max(...sizes) - 1)

/**
 * The least entry of each vector that is not empty. The parties put each entry's index in the bits below
 * it, so the least word carries its own index, and a tie goes to the first.
 */
export function decisionCircuit(sizes: number[], width: number): Circuit {
  const builder = new CircuitBuilder(width + indexBits(sizes))
  return builder.finish(
    sizes.filter((size) => size > 0).map((size) => builder.least(joinShares(builder, size))),
  )
}
