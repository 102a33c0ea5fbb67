import type { Picture } from '../picture.js'

const FIRST_HUE = 170
/** Each hue falls in the widest gap that those before it have left. */
const GOLDEN_ANGLE = 137.5

/** A colour for each value that the agents of a problem have chosen. */
export function tintsOf({ scope, states }: Picture): Map<string, string> {
  const values = new Set(scope === 'problem' ? states.flatMap(({ value }) => value ?? []) : [])
  const sorted = [...values].sort(new Intl.Collator('en', { numeric: true }).compare)
  return new Map(sorted.map((value, i) => [value, `hsl(${FIRST_HUE + GOLDEN_ANGLE * i} 75% 66%)`]))
}
