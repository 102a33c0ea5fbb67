import { chunks } from './bytes.js'
import { ciphertextBytes, type PaillierPrivateKey, type PaillierPublicKey } from './paillier.js'
import type { Random } from './random.js'

/** Many values to a Paillier plaintext, each in a slot wide enough that no sum carries into the next. */
export class Packing {
  readonly #slots: number

  constructor(
    readonly keyBits: number,
    readonly slotBits: number,
  ) {
    this.#slots = Math.floor((keyBits - 1) / slotBits)
  }

  /** How many ciphertexts `count` values take. */
  ciphertexts(count: number): number {
    return Math.ceil(count / this.#slots)
  }

  bytes(count: number): number {
    return this.ciphertexts(count) * ciphertextBytes(this.keyBits)
  }

  pack(values: bigint[]): bigint[] {
    const width = BigInt(this.slotBits)
    return chunks(values, this.#slots).map((group) =>
      group.reduceRight((sum, value) => (sum << width) + value),
    )
  }

  /** Packs values that are already encrypted, one to a ciphertext (Horner's rule in the exponent). */
  packEncrypted(key: PaillierPublicKey, ciphertexts: bigint[]): bigint[] {
    return chunks(ciphertexts, this.#slots).map((group) =>
      group.reduceRight((sum, ciphertext) => key.addition(key.shift(sum, this.slotBits), ciphertext)),
    )
  }

  seal(key: PaillierPublicKey, values: bigint[], random: Random): bigint[] {
    return this.pack(values).map((plaintext) => key.seal(plaintext, random))
  }

  open(key: PaillierPrivateKey, ciphertexts: bigint[], count: number): bigint[] {
    return ciphertexts.flatMap((ciphertext, i) => {
      const length = Math.min(this.#slots, count - i * this.#slots)
      const plaintext = key.open(ciphertext, length * this.slotBits)
      return Array.from({ length }, (_, slot) =>
        BigInt.asUintN(this.slotBits, plaintext >> BigInt(slot * this.slotBits)),
      )
    })
  }
}
