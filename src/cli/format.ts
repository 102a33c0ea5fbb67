import type { Session } from '../maxsum/session.js'
import type { Assignment } from '../problem/model.js'

export const plural = (amount: number, noun: string): string =>
  `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`

export function formatBytes(bytes: number): string {
  const step = Math.min(4, Math.max(0, Math.floor(Math.log10(bytes) / 3)))
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][step]}`
}

export function formatSeconds(seconds: number): string {
  if (seconds < 1) return `${Math.round(1000 * seconds)} ms`
  const [amount, unit] =
    seconds < 100 ? [seconds, 's'] : seconds < 6000 ? [seconds / 60, 'min'] : [seconds / 3600, 'h']
  return `${Number(amount.toPrecision(2))} ${unit}`
}

export function describeSession({ protocol, algo, rounds, keyBits, keys }: Session): string {
  const privacy = protocol === 'plain' ? 'no privacy' : `${keyBits}-bit keys from the ${keys}`
  return `${protocol}, ${algo}, ${plural(rounds, 'round')}, ${privacy}`
}

/** Two columns, the first padded. */
export function columns(rows: [string, string][]): string[] {
  const width = rows.reduce((most, [left]) => Math.max(most, Math.min(left.length, 40)), 0)
  return rows.map(([left, right]) => `${left.padEnd(width)}  ${right}`)
}

export const assignmentLines = (assignment: Assignment): string[] =>
  columns(Object.entries(assignment).map(([name, value]) => [name, `= ${value}`]))
