import { pureJsCrypto } from '@chainsafe/libp2p-noise'
import { expect, it } from 'vitest'
import { sha256 } from '../../dist/crypto/bytes.js'
import { Random } from '../../dist/crypto/random.js'
import { nodeCiphers } from '../../dist/network/noise-ciphers.js'

const random = new Random(sha256('noise'))
const hex = (bytes) => Buffer.from(bytes.subarray()).toString('hex')

it.each([
  [0, 0],
  [0, 32],
  [5000, 0],
  [5000, 32],
])(
  "encrypts %i bytes with %i associated as Noise's own code does, and refuses a changed bit",
  (size, extra) => {
    const [plaintext, ...rest] = [size, 12, extra, 32].map((length) => random.bytes(length))
    const sealed = nodeCiphers.chaCha20Poly1305Encrypt(plaintext, ...rest)
    expect(hex(sealed)).toBe(hex(pureJsCrypto.chaCha20Poly1305Encrypt(plaintext, ...rest)))
    expect(hex(nodeCiphers.chaCha20Poly1305Decrypt(sealed, ...rest))).toBe(hex(plaintext))
    expect(() => nodeCiphers.chaCha20Poly1305Decrypt(sealed.subarray(0, 8), ...rest)).toThrow()
    sealed[0] ^= 1
    expect(() => nodeCiphers.chaCha20Poly1305Decrypt(sealed, ...rest)).toThrow()
  },
)

it("agrees on a key with Noise's own X25519", () => {
  const [ours, theirs] = [nodeCiphers, pureJsCrypto].map((side) =>
    side.generateX25519KeyPairFromSeed(random.bytes(32)),
  )
  expect(hex(nodeCiphers.generateX25519SharedKey(ours.privateKey, theirs.publicKey))).toBe(
    hex(pureJsCrypto.generateX25519SharedKey(theirs.privateKey, ours.publicKey)),
  )
})
