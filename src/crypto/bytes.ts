import { hash } from 'node:crypto'

export const EMPTY: Uint8Array = new Uint8Array(0)

export const asBuffer = (view: ArrayBufferView): Buffer =>
  Buffer.from(view.buffer, view.byteOffset, view.byteLength)
export const byteLength = (bits: number): number => Math.ceil(bits / 8)
export const sha256 = (...parts: (Uint8Array | string)[]): Buffer =>
  hash(
    'sha256',
    parts.length === 1 ? parts[0] : Buffer.concat(parts.map((part) => Buffer.from(part))),
    'buffer',
  )

export function bitLength(value: bigint | number): number {
  if (value <= 0) return 0
  const digits = value.toString(16)
  return 4 * digits.length + 28 - Math.clz32(Number.parseInt(digits[0], 16))
}

/** Big-endian, and of a fixed length so that a value's size does not show. */
export function toBytes(value: bigint, length = byteLength(bitLength(value))): Buffer {
  return Buffer.from(value.toString(16).padStart(2 * length, '0'), 'hex')
}

export const fromBytes = (bytes: Uint8Array): bigint => BigInt(`0x0${asBuffer(bytes).toString('hex')}`)

/** Consecutive views of `size` items each; the last may be shorter. */
export function chunks<T extends { length: number; slice(start: number, end: number): T }>(
  all: T,
  size: number,
): T[] {
  return Array.from({ length: Math.ceil(all.length / size) }, (_, i) => all.slice(i * size, (i + 1) * size))
}

export const joinNumbers = (values: Iterable<bigint>, length: number): Buffer =>
  Buffer.concat(Array.from(values, (value) => toBytes(value, length)))

export const splitNumbers = (bytes: Uint8Array, length: number): bigint[] =>
  chunks(bytes, length).map(fromBytes)
