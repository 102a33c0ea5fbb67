/** 128-bit blocks, four little-endian words each, side by side: one per lane of a batched operation. */
export type Blocks = Int32Array

export const BLOCK_BYTES = 16
export const BLOCK_BITS = 128
export const BLOCK_WORDS = 4

export const blocks = (count: number): Blocks => new Int32Array(count * BLOCK_WORDS)

/** A view of the bytes where they are aligned, and otherwise a copy. */
export function asBlocks(bytes: Uint8Array): Blocks {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes)
  return new Int32Array(aligned.buffer, aligned.byteOffset, aligned.byteLength / 4)
}

export const bitOf = (words: Int32Array, index: number): number => (words[index >>> 5] >>> (index & 31)) & 1

export function xor(a: Blocks, b: Blocks, out: Blocks): Blocks {
  for (let i = 0; i < out.length; i++) out[i] = a[i] ^ b[i]
  return out
}

/**
 * A work area that is used again and again, which spares the garbage collector. What it gives is not
 * cleared, and is good until the next call: never keep it across an `await`.
 */
export function scratch(): (words: number) => Blocks {
  let [whole, part] = [new Int32Array(0), new Int32Array(0)]
  return (words) => {
    if (words > whole.length) whole = new Int32Array(words)
    if (words !== part.length) part = whole.subarray(0, words)
    return part
  }
}
