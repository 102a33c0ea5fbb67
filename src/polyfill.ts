/** libp2p needs `Promise.withResolvers`, which Node 20 lacks; without it dials fail with a misleading ECONNRESET. */
Promise.withResolvers ??= <T>(): PromiseWithResolvers<T> => {
  const resolvers = {} as PromiseWithResolvers<T>
  resolvers.promise = new Promise<T>((resolve, reject) => Object.assign(resolvers, { resolve, reject }))
  return resolvers
}
