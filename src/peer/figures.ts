import type { Effort } from './types.js'

export const toThousandths = (value: number): number => Math.round(1000 * value) / 1000

/** What a run took, under pyDCOP's keys. */
export function figuresOf(
  rounds: number,
  { frames, bytes, seconds }: Effort,
): Record<'cycle' | 'msg_count' | 'msg_size' | 'time', number> {
  return { cycle: rounds, msg_count: frames, msg_size: bytes, time: toThousandths(seconds) }
}
