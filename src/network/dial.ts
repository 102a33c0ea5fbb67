import type { Connection, Libp2p, PeerId } from '@libp2p/interface'
import { CODE_P2P, type Multiaddr } from '@multiformats/multiaddr'

/** What a peer needs of a libp2p node, be it its own or an application's. */
export type Host = Pick<
  Libp2p,
  'peerId' | 'handle' | 'unhandle' | 'dial' | 'getConnections' | 'addEventListener' | 'removeEventListener'
>

/** Where to find another node. One with no address must call. */
export interface Contact {
  id: PeerId
  addresses: Multiaddr[]
}

export const DIAL_TIMEOUT_MS = 10_000
/** Node fires a longer timer at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1
const FIRST_RETRY_MS = 50
const LAST_RETRY_MS = 2000

/** libp2p has no back-off of its own. The jitter keeps peers that lost each other from calling in step. */
export const retryDelay = (failures: number): number =>
  Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** failures) * (0.5 + Math.random() / 2)

/** Runs one attempt under a signal of its own, which also fires after `timeout` milliseconds. */
export async function attempt<T>(
  signal: AbortSignal,
  timeout: number,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal.throwIfAborted()
  const controller = new AbortController()
  const abort = (): void => controller.abort()
  const timer = setTimeout(abort, Math.min(timeout, MAX_TIMER_MS))
  signal.addEventListener('abort', abort)
  try {
    return await work(controller.signal)
  } finally {
    clearTimeout(timer)
    signal.removeEventListener('abort', abort)
  }
}

export function dial(host: Host, { id, addresses }: Contact, signal: AbortSignal): Promise<Connection> {
  const targets = addresses.map((address) => address.decapsulateCode(CODE_P2P).encapsulate(`/p2p/${id}`))
  return host.dial(targets.length > 0 ? targets : id, { signal })
}

const CAUSES: [RegExp, string][] = [
  [/NoValidAddresses/, 'there is no address for it, so it must call this peer'],
  [/ECONNREFUSED/, 'nothing listens at its address'],
  [/ENOTFOUND|EAI_AGAIN/, 'its host name does not resolve'],
  [/EHOSTUNREACH|ENETUNREACH|EADDRNOTAVAIL/, 'there is no route to its address'],
  [
    /UnexpectedPeer|does not match|InvalidPeerId|DialDenied|Intercepted/,
    'the node at its address has another peer ID',
  ],
  [/UnsupportedProtocol/, 'it is not ready, or speaks another version of the protocol'],
  [/Timeout|ETIMEDOUT|Abort/, 'its address does not answer (a firewall, or another network key?)'],
]

/** Why a dial failed, in fixed words: libp2p's own may quote the ID of whoever answered. */
export function explain(error: unknown): string {
  const errors = error instanceof AggregateError ? error.errors : [error]
  const text = errors.map((each) => `${each?.name} ${each?.code} ${each?.message}`).join(' ')
  return (
    CAUSES.find(([pattern]) => pattern.test(text))?.[1] ??
    "it hung up (does it list this peer's ID, and hold the same network key?)"
  )
}
