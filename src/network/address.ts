import { isIP } from 'node:net'
import { type Multiaddr, multiaddr } from '@multiformats/multiaddr'
import { InputError } from '../problem/errors.js'

const HOST_NAME = /^(?![\d.]+$)[a-z\d_]([\w.-]*[a-z\d.])?$/i
const TCP = /^\/(ip4|ip6|dns|dns4|dns6)\/([^/]+)\/tcp\/(\d+)(?:\/p2p\/\w+)?$/

/** `host:port`, `[::1]:port`, or the same as a multiaddr. */
export function parseAddress(text: string): Multiaddr {
  const [, family, named, number] = TCP.exec(text) ?? []
  const [, bracketed, bare, digits] = /^(?:\[(.+)\]|([^:/]+)):(\d+)$/.exec(text) ?? []
  const [host, port] = [named ?? bracketed ?? bare, Number(number ?? digits)]
  if (host !== undefined && port <= 65535 && (isIP(host) || HOST_NAME.test(host))) {
    try {
      return multiaddr(`/${family ?? (isIP(host) ? `ip${isIP(host)}` : 'dns')}/${host}/tcp/${port}`)
    } catch {}
  }
  throw new InputError(
    `'${text}' is not an address: write HOST:PORT, as in 192.0.2.7:4001, '[2001:db8::7]:4001' or example.org:4001`,
  )
}

/** As `parseAddress`, for an address of this machine's. */
export function parseListenAddress(text: string): string {
  const address = parseAddress(text.replace(/^localhost:/, '127.0.0.1:')).toString()
  if (address.startsWith('/ip')) return address
  throw new InputError(
    `cannot listen on the name '${text}': use an IP address, or 0.0.0.0 for all of this machine's`,
  )
}
