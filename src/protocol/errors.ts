/** A run, or one epoch of it, failed. It names nobody but a neighbour. The command line exits with status 1. */
export class RunError extends Error {
  override name = 'RunError'
}

/** This agent will not go on with a neighbour: it broke the protocol, or holds other terms. */
export class RefusalError extends RunError {
  override name = 'RefusalError'

  constructor(
    readonly neighbour: string,
    cause: string,
  ) {
    super(`refused ${neighbour}: ${cause}`)
  }
}
