import '../polyfill.js'
import { setMaxListeners } from 'node:events'
import type { Connection, Stream } from '@libp2p/interface'
import type { Channel, Socket } from './channel.js'
import { attempt, type Contact, DIAL_TIMEOUT_MS, dial, explain, type Host, retryDelay } from './dial.js'
import { PROTOCOL } from './packets.js'
import { carry } from './stream.js'

const HEARTBEAT_MS = 2000
/** The higher peer ID gives the lower this long to call first, so that one connection is the rule. */
const COURTESY_MS = 500
/** After this many turns with a connection but no stream, the higher ID tests whether the connection is alive. */
const PROBE_AFTER = 3
/** Thousands of nodes may share one event loop, and nothing between them can be lost. */
export const CROWDED_TIMEOUT_MS = 3_600_000

export interface Route extends Contact {
  channel: Channel
}

export interface ConnectorOptions {
  /** The neighbours are on this machine, and may keep their event loops busy for long. */
  crowded?: boolean
  /** Comes between a channel and each of its sockets, to test faults. */
  wrap?(socket: Socket, neighbour: string): Socket
  onWaiting(neighbour: string, cause: string): void
}

/**
 * Keeps every channel on a stream. Either end may dial, since one may be unable to accept connections;
 * only the lower peer ID opens the stream, so the two never disagree on which stream counts.
 */
export class Connector {
  readonly #host: Host
  readonly #routes: Map<string, Route>
  readonly #options: ConnectorOptions
  readonly #stop = new AbortController()
  readonly #wakers = new Map<string, () => void>()
  /** Each route's present or last stream, as a promise of its end. */
  readonly #streams = new Map<Route, Promise<void>>()
  readonly #tasks = new Set<Promise<void>>()

  constructor(host: Host, routes: Route[], options: ConnectorOptions) {
    this.#host = host
    this.#routes = new Map(routes.map((route) => [route.id.toString(), route]))
    this.#options = options
    setMaxListeners(0, this.#stop.signal)
  }

  async start(): Promise<void> {
    await this.#host.handle(PROTOCOL, (stream, connection) => {
      const route = this.#routes.get(connection.remotePeer.toString())
      if (!route || this.#opens(route)) return stream.abort(new Error('not expected'))
      const carried = this.#carry(route, stream, connection)
      this.#streams.set(route, carried)
      this.#track(carried)
    })
    this.#host.addEventListener('connection:open', this.#wake)
    for (const route of this.#routes.values()) this.#track(this.#keep(route))
  }

  /** Closes the streams, after what has been sent on them. */
  async stop(): Promise<void> {
    this.#stop.abort()
    this.#host.removeEventListener('connection:open', this.#wake)
    for (const wake of this.#wakers.values()) wake()
    for (const { channel } of this.#routes.values()) channel.detach()
    await Promise.all([this.#host.unhandle(PROTOCOL), ...this.#tasks])
  }

  readonly #wake = ({ detail }: CustomEvent<Connection>): void =>
    this.#wakers.get(detail.remotePeer.toString())?.()

  #track(task: Promise<void>): void {
    this.#tasks.add(task)
    void task.then(() => this.#tasks.delete(task))
  }

  #opens({ id }: Contact): boolean {
    return this.#host.peerId.toString() < id.toString()
  }

  async #keep(route: Route): Promise<void> {
    const { signal } = this.#stop
    const { channel } = route
    const [opens, timeout] = [
      this.#opens(route),
      this.#options.crowded ? CROWDED_TIMEOUT_MS : DIAL_TIMEOUT_MS,
    ]
    for (let failures = 0; !signal.aborted; failures++) {
      if (!opens || failures > 0) await this.#pause(route, (opens ? 0 : COURTESY_MS) + retryDelay(failures))
      if (channel.connected) {
        await this.#streams.get(route)
        failures = 0
        continue
      }
      if (signal.aborted) return
      let connection = this.#host.getConnections(route.id).findLast(({ status }) => status === 'open')
      try {
        connection ??= await attempt(signal, timeout, (signal) => this.#dial(route, signal))
        if (!opens) {
          // A node that does not list this peer finishes the handshake first, so only the hang-up tells.
          await this.#pause(route, COURTESY_MS)
          if (connection.status !== 'open') throw new Error('it hung up')
          if (channel.connected || failures < PROBE_AFTER || this.#options.crowded) continue
        }
        const open = connection
        const stream = await attempt(signal, timeout, (signal) => open.newStream(PROTOCOL, { signal }))
        if (!opens) {
          stream.abort(new Error('only a probe'))
          continue
        }
        const began = performance.now()
        await this.#carry(route, stream, open)
        if (!channel.failure || performance.now() - began > HEARTBEAT_MS) failures = 0
      } catch (error) {
        if (signal.aborted) return
        // A connection on which no stream opens in time is dead, whatever its status.
        if (/Abort|Timeout/.test((error as Error).name)) connection?.abort(error as Error)
        if (!channel.connected) this.#options.onWaiting(channel.neighbour, explain(error))
      }
    }
  }

  /** A dial into a firewall can hang; a call from the other end ends the wait. */
  #dial(route: Route, signal: AbortSignal): Promise<Connection> {
    const called = new Promise<Connection>((resolve) => {
      this.#wakers.set(route.id.toString(), () => {
        const [connection] = this.#host.getConnections(route.id)
        if (connection) resolve(connection)
      })
    })
    return Promise.race([dial(this.#host, route, signal), called])
  }

  /** Waits, unless the neighbour calls or the connector stops. */
  async #pause({ id }: Route, milliseconds: number): Promise<void> {
    if (this.#stop.signal.aborted) return
    const { promise, resolve } = Promise.withResolvers<void>()
    const timer = setTimeout(resolve, milliseconds)
    this.#wakers.set(id.toString(), resolve)
    await promise
    clearTimeout(timer)
  }

  async #carry({ channel }: Route, stream: Stream, connection: Connection): Promise<void> {
    if (this.#stop.signal.aborted) return stream.abort(new Error('stopping'))
    const { wrap, crowded } = this.#options
    await carry(stream, (socket) => channel.attach(wrap?.(socket, channel.neighbour) ?? socket), {
      heartbeat: crowded ? 0 : HEARTBEAT_MS,
      onSilence: () => connection.abort(new Error('the neighbour has gone silent')),
    })
  }
}
