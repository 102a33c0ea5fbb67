import type { Frame, Step } from '../protocol/link.js'
import { compare, encodePacket, type Position, START } from './packets.js'

/** Frames for one neighbour, kept until it is certain to have them. */
export class Outbox {
  #kept: { at: Position; packet: Uint8Array }[] = []
  #last = START

  /** Numbers and keeps a frame. */
  add(frame: Frame): { at: Position; packet: Uint8Array } {
    const { epoch, round } = frame
    const index = epoch === this.#last.epoch && round === this.#last.round ? this.#last.index + 1 : 0
    this.#last = { epoch, round, index }
    const entry = { at: this.#last, packet: encodePacket({ ...frame, type: 'data', index }) }
    this.#kept.push(entry)
    return entry
  }

  /** What a neighbour that has everything up to `received` still lacks. */
  after(received: Position): Uint8Array[] {
    return this.#kept.filter(({ at }) => compare(at, received) > 0).map(({ packet }) => packet)
  }

  /** A neighbour that has begun a round has stored all earlier rounds' frames, so round numbers serve as acks. */
  dropBefore(step: Step): void {
    const needed = this.#kept.findIndex(({ at }) => compare(at, { ...step, index: 0 }) >= 0)
    this.#kept.splice(0, needed < 0 ? this.#kept.length : needed)
  }
}
