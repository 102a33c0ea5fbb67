import type { Libp2pEvents, PeerId, Startable, TypedEventTarget } from '@libp2p/interface'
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

class Service extends NetworkPeer implements Startable {
  readonly [Symbol.toStringTag] = 'pmaxsum'

  /** The work begins with `solve` or `epochs`. */
  start(): void {}

  /** While the node's connections are still up, so that what has been sent gets out. */
  beforeStop(): Promise<void> {
    return this.stop()
  }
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
    return new Service(config, async () => ({ host }))
  }
}
