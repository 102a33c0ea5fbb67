import type { Libp2pEvents, PeerId, TypedEventTarget } from '@libp2p/interface'
import type { ConnectionManager, Registrar } from '@libp2p/interface-internal'
import type { Host } from '../network/dial.js'
import { checkContacts, configure } from './config.js'
import { NetworkPeer } from './peer.js'
import type { Peer, PeerInit } from './types.js'

export interface PMaxSumComponents {
  peerId: PeerId
  registrar: Registrar
  connectionManager: ConnectionManager
  events: TypedEventTarget<Libp2pEvents>
}

/**
 * The agent as a service of a libp2p node that an application already has:
 * `services: { maxsum: pmaxsum({ ... }) }`. It refuses strangers' streams and leaves their connections alone.
 * The node's connections must be encrypted and authenticated, as Noise and TLS are.
 */
export function pmaxsum(init: PeerInit): (components: PMaxSumComponents) => Peer {
  const config = configure(init)
  return ({ peerId, registrar, connectionManager, events }) => {
    checkContacts(config, peerId)
    const host: Host = {
      peerId,
      handle: (protocol, handler) => registrar.handle(protocol as string, handler),
      unhandle: (protocol) => registrar.unhandle(protocol as string),
      dial: (target, options) => connectionManager.openConnection(target, options),
      getConnections: (peer) => connectionManager.getConnections(peer),
      addEventListener: events.addEventListener.bind(events),
      removeEventListener: events.removeEventListener.bind(events),
    }
    const peer = new NetworkPeer(config, async () => ({ host }))
    // libp2p calls `start` and `stop` on a service that has both. The work begins with `solve` or `epochs`.
    return Object.assign(peer, {
      [Symbol.toStringTag]: 'pmaxsum',
      start: (): void => {},
      beforeStop: () => peer.stop(),
    })
  }
}
