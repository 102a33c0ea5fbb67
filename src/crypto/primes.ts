import { checkPrimeSync } from 'node:crypto'
import type { Random } from './random.js'

const SIEVE_BOUND = 2 ** 17
/** Odd candidates per random start: about six times the mean gap between 1024-bit primes. */
const INTERVAL = 2048

let smallPrimes: number[] | undefined

function oddPrimesBelow(bound: number): number[] {
  const composite = new Uint8Array(bound)
  const primes: number[] = []
  for (let n = 3; n < bound; n += 2) {
    if (composite[n]) continue
    primes.push(n)
    for (let multiple = n * n; multiple < bound; multiple += n) composite[multiple] = 1
  }
  return primes
}

/**
 * A prime with its top two bits set, so that two of them make a modulus of full length. It depends on the
 * stream alone, unlike `generatePrime`: parties who share a seed find the same one.
 */
export function randomPrime(bits: number, random: Random): bigint {
  smallPrimes ??= oddPrimesBelow(SIEVE_BOUND)
  for (;;) {
    const start = random.bits(bits) | (3n << BigInt(bits - 2)) | 1n
    const struck = new Uint8Array(INTERVAL)
    for (const prime of smallPrimes) {
      // The first i for which the prime divides start + 2i.
      const first = ((prime - Number(start % BigInt(prime))) * ((prime + 1) / 2)) % prime
      for (let i = first; i < INTERVAL; i += prime) struck[i] = 1
    }
    for (let i = 0; i < INTERVAL; i++) {
      if (struck[i]) continue
      const candidate = start + BigInt(2 * i)
      if (candidate >> BigInt(bits) === 0n && checkPrimeSync(candidate)) return candidate
    }
  }
}
