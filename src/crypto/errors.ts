/** Bytes from another party that the protocol does not allow. The message never quotes them. */
export class MalformedError extends Error {
  override name = 'MalformedError'
}
