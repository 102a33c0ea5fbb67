/** OpenSSL's X25519 on raw bytes. Keys go in as JWK, because OpenSSL 3.0 takes longer to parse DER than to multiply. */
import { createPrivateKey, createPublicKey, diffieHellman, type KeyObject } from 'node:crypto'
import { asBuffer } from './bytes.js'
import { MalformedError } from './errors.js'

export const POINT_BYTES = 32

const X25519 = { kty: 'OKP', crv: 'X25519' }
const PKCS8_PREFIX = Buffer.from('302e020100300506032b656e04220420', 'hex')

export function importScalar(scalar: Uint8Array): KeyObject {
  try {
    // The public half is recomputed from d. A version of Node that insists on it gets DER.
    return createPrivateKey({
      format: 'jwk',
      key: { ...X25519, d: asBuffer(scalar).toString('base64url'), x: '' },
    })
  } catch {
    return createPrivateKey({ format: 'der', type: 'pkcs8', key: Buffer.concat([PKCS8_PREFIX, scalar]) })
  }
}

export const importPoint = (point: Uint8Array): KeyObject =>
  createPublicKey({ format: 'jwk', key: { ...X25519, x: asBuffer(point).toString('base64url') } })

export const timesBase = (scalar: KeyObject): Uint8Array =>
  Buffer.from(scalar.export({ format: 'jwk' }).x ?? '', 'base64url')

export function times(privateKey: KeyObject, publicKey: KeyObject): Uint8Array {
  try {
    return diffieHellman({ privateKey, publicKey })
  } catch {
    throw new MalformedError('a curve point of small order')
  }
}
