import { setTimeout as sleep } from 'node:timers/promises'
import type { PeerId, Stream } from '@libp2p/interface'
import { asBuffer, byteLength, EMPTY } from '../crypto/bytes.js'
import { RunError } from '../protocol/errors.js'
import type { DealtKeys } from '../protocol/keys.js'
import { decodeKeys, KEYS_PROTOCOL } from './dealing.js'
import { attempt, type Contact, DIAL_TIMEOUT_MS, dial, explain, type Host, retryDelay } from './dial.js'
import { closeStream, packetsOf, sendPacket } from './stream.js'

const MAX_REASON_BYTES = 300

export interface KeyRequest {
  coordinator: Contact
  neighbours: PeerId[]
  keyBits: number
  signal: AbortSignal
  /** Called before the coordinator is told that it may leave. */
  store(keys: DealtKeys): void
  onWaiting(cause: string): void
}

async function ask(stream: Stream, { neighbours, keyBits, store }: KeyRequest): Promise<DealtKeys> {
  const names = neighbours
    .map((id) => Buffer.from(id.toString()))
    .flatMap((id) => [Uint8Array.of(id.length), id])
  sendPacket(stream, Buffer.concat([Uint8Array.of(keyBits >> 8, keyBits & 0xff), ...names]))
  for await (const answer of packetsOf(
    stream,
    MAX_REASON_BYTES + (neighbours.length + 1) * byteLength(keyBits),
  )) {
    if (answer[0] !== 0)
      throw new RunError(
        `the coordinator gave no keys: ${asBuffer(answer).toString('utf8', 1, MAX_REASON_BYTES)}`,
      )
    const keys = decodeKeys(answer.subarray(1), neighbours.length, keyBits)
    store(keys)
    sendPacket(stream, EMPTY)
    await closeStream(stream)
    return keys
  }
  throw new Error('the stream ended early')
}

/** Calls the coordinator until it answers, which it does once all the neighbours have called it too. */
export async function fetchKeys(host: Host, request: KeyRequest): Promise<DealtKeys> {
  const { coordinator, signal, onWaiting } = request
  for (let failures = 0; ; failures++) {
    let stream: Stream | undefined
    const hangUp = (): void => stream?.abort(new Error('stopping'))
    signal.addEventListener('abort', hangUp)
    try {
      stream = await attempt(signal, DIAL_TIMEOUT_MS, async (signal) =>
        (await dial(host, coordinator, signal)).newStream(KEYS_PROTOCOL, { signal }),
      )
      onWaiting('it answers once every neighbour has called it')
      return await ask(stream, request)
    } catch (error) {
      hangUp()
      signal.throwIfAborted()
      if (error instanceof RunError) throw error
      onWaiting(explain(error))
    } finally {
      signal.removeEventListener('abort', hangUp)
    }
    await sleep(retryDelay(failures), undefined, { signal }).catch(() => signal.throwIfAborted())
  }
}
