import { createDiffieHellman, type DiffieHellman } from 'node:crypto'
import { PublicKey } from 'paillier-bigint'
import { bitLength, fromBytes, toBytes } from './bytes.js'

/** OpenSSL refuses smaller Diffie–Hellman moduli. */
const OPENSSL_MIN_BITS = 512

export type Power = (base: bigint, exponent: bigint) => bigint

/**
 * Exponentiation modulo root². Node offers OpenSSL's constant-time routine only as Diffie–Hellman, which
 * takes any odd modulus. It refuses bases and results of 0 and ±1; those go to paillier-bigint.
 */
export function powerModSquare(root: bigint): Power {
  const modulus = root * root
  const slow: Power = (base, exponent) => new PublicKey(root, root + 1n).multiply(base, exponent)
  if (bitLength(modulus) < OPENSSL_MIN_BITS) return slow

  // Made on first use: it costs as much as two exponentiations, and most public keys never need it.
  let group: DiffieHellman | undefined
  return (base, exponent) => {
    const reduced = base % modulus
    if (exponent === 0n) return 1n
    if (reduced <= 1n) return reduced
    group ??= createDiffieHellman(toBytes(modulus))
    try {
      group.setPrivateKey(toBytes(exponent))
      return fromBytes(group.computeSecret(toBytes(reduced))) || slow(reduced, exponent)
    } catch {
      return slow(reduced, exponent)
    }
  }
}
