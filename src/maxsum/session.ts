import { InputError } from '../problem/errors.js'

/** The public settings of a run. Neighbours compare them on meeting. */
export interface Session {
  protocol: 'sealed' | 'paper' | 'plain'
  algo: 'reinforced' | 'maxsum'
  /** Who makes the F keys. */
  keys: 'coordinator' | 'neighbours'
  rounds: number
  /** Each agent adds up to this much to its own costs, to break ties. */
  noise: number
  keyBits: number
  /** Costs are kept to this many decimal places. */
  precision: number
  /** No table's finite costs lie further apart than this. */
  maxCost: number
  /** The cost of breaking a hard constraint; 0 where there are none. */
  penalty: number
  /** No agent has more neighbours than this. */
  maxDegree: number
  /** Seconds from one epoch to the next; 0 for a single run. */
  every: number
}

export type Setting = keyof Session
type Rule = { choices: readonly string[] } | { min: number; max: number; step?: number }

/** What each setting may be. The wire format follows this order, and the order of the choices. */
export const SETTINGS = {
  protocol: { choices: ['sealed', 'paper', 'plain'] },
  algo: { choices: ['reinforced', 'maxsum'] },
  keys: { choices: ['coordinator', 'neighbours'] },
  rounds: { min: 1, max: 10_000, step: 1 },
  noise: { min: 0, max: 1e18 },
  keyBits: { min: 256, max: 4096, step: 64 },
  precision: { min: 0, max: 30, step: 1 },
  maxCost: { min: 0, max: 1e18 },
  penalty: { min: 0, max: 1e18 },
  maxDegree: { min: 1, max: 4096, step: 1 },
  every: { min: 0, max: 1e6 },
} as const satisfies Record<Setting, Rule>

/** What a peer uses for each setting that its file leaves out. */
export const DEFAULT_SESSION: Session = {
  protocol: 'sealed',
  algo: 'reinforced',
  keys: 'neighbours',
  rounds: 20,
  noise: 0.01,
  keyBits: 2048,
  precision: 4,
  maxCost: 1000,
  penalty: 1_000_000,
  maxDegree: 16,
  every: 0,
}

export const MAX_RING_WIDTH = 64
export const SMALLER_COSTS =
  'scale the costs down, and mark forbidden choices with .inf instead of a huge cost'

/** Why `value` will not do for a setting, or nothing if it will. */
export function settingFault(setting: Setting, value: unknown): string | undefined {
  const rule: Rule = SETTINGS[setting]
  if ('choices' in rule) {
    return rule.choices.includes(value as string) ? undefined : `must be one of ${rule.choices.join(', ')}`
  }
  const { min, max, step } = rule
  if (typeof value === 'number' && value >= min && value <= max && (!step || value % step === 0)) return
  const kind = step === undefined ? 'a number' : step === 1 ? 'a whole number' : `a multiple of ${step}`
  return `must be ${kind} from ${min} to ${max}`
}

/** Refuses settings that are out of range, or under which a message could overflow the ring. */
export function checkSession(session: Session): Session {
  for (const setting of Object.keys(SETTINGS) as Setting[]) {
    const fault = settingFault(setting, session[setting])
    if (fault) throw new InputError(`${setting} ${fault}, not ${session[setting]}`)
  }
  if (session.penalty !== 0 && session.penalty <= session.maxCost) {
    throw new InputError(`penalty (${session.penalty}) must be above maxCost (${session.maxCost}), or 0`)
  }
  if (ringWidth(session) > MAX_RING_WIDTH) {
    throw new InputError(
      `costs up to ${Math.max(session.maxCost, session.penalty)} to ${session.precision} decimal places over ` +
        `${session.rounds} rounds need ${ringWidth(session)}-bit shares, and the most is ${MAX_RING_WIDTH}: ` +
        `run fewer rounds, or ${SMALLER_COSTS}`,
    )
  }
  return session
}

/** A cost as a whole number of the session's smallest units. */
export const toFixed = (cost: number, { precision }: Session): bigint =>
  BigInt(Math.round(cost * 10 ** precision))

/** No entry of a fixed-point table is above this, and none is below 0. */
export const largestCost = (session: Session): bigint =>
  toFixed(Math.max(session.maxCost, session.penalty), session)

/** How many rounds' messages B^k adds up: min(k, L + 1). An auxiliary agent is never reinforced. */
export function span({ algo, rounds }: Session, k: number, auxiliary: boolean): number {
  if (algo === 'maxsum' || auxiliary || k === 0) return 1
  return Math.min(k, 2 + Math.floor((k * k) / (2 * rounds)))
}

/**
 * w: the narrowest ring in which the difference of any two compared values keeps its sign. A normalised R
 * spans at most the largest cost, a belief adds U and Δ such messages over its span, and the factor step
 * adds one more cost.
 */
export function ringWidth(session: Session): number {
  const cost = largestCost(session)
  const round = BigInt(session.maxDegree + 1) * cost + toFixed(session.noise, session)
  const widest = BigInt(span(session, session.rounds, false)) * round + cost + 1n
  return widest.toString(2).length + 1
}

/** What a user should hear before running with these settings. */
export function warningsFor({ protocol, keyBits }: Session): string[] {
  const warnings: string[] = []
  if (protocol === 'paper') {
    warnings.push(
      "the paper's protocol leaks: an agent can rebuild its neighbours' messages, and one neighbour sees the gaps between its beliefs",
    )
  }
  if (protocol !== 'plain' && keyBits < DEFAULT_SESSION.keyBits) {
    warnings.push(
      `${keyBits}-bit keys are not safe: use ${DEFAULT_SESSION.keyBits} bits or more outside tests`,
    )
  }
  return warnings
}
