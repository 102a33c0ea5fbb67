import { join } from 'node:path'
import type { Command } from 'commander'
import { DEFAULT_SESSION } from '../maxsum/session.js'
import { parseListenAddress } from '../network/address.js'
import { serveKeys } from '../network/dealing.js'
import { createNode } from '../network/node.js'
import { ensureIdentity, IDENTITY_FILE, readNetworkKey } from '../peer/secrets.js'
import { plural } from './format.js'
import { count, keyBitsOption, warn } from './options.js'
import { interrupted, log, print, untilAborted } from './terminal.js'

const EXAMPLES = `
It prints its peer ID. Each peer.yaml then needs 'keys: coordinator' under session, and
  coordinator: { id: PEER_ID, address: HOST:PORT }
The coordinator learns the graph and the keys, so all parties must trust it.

Example:
  pmaxsum coordinator keys --listen 0.0.0.0:4000 --agents 3`

/** Callers that may be mid-handshake at once, where `--agents` does not say. */
const USUAL_CALLERS = 256

interface Flags {
  listen: string
  agents?: number
  keyBits: number
  networkKey?: string
}

export function define(command: Command): void {
  command
    .argument('<dir>', "holds the coordinator's identity, which is made on first use")
    .option('--listen <address>', 'where to listen', '0.0.0.0:4000')
    .option('--agents <n>', 'leave once this many agents have their keys (default: stay until Ctrl-C)', count)
    .addOption(keyBitsOption())
    .option('--network-key <file>', "the peers' network key")
    .addHelpText('after', EXAMPLES)
    .action(run)
}

async function run(folder: string, { listen, agents, keyBits, networkKey }: Flags): Promise<void> {
  warn({ ...DEFAULT_SESSION, keyBits })
  const address = parseListenAddress(listen)
  const { privateKey, id } = await ensureIdentity(join(folder, IDENTITY_FILE))
  const node = await createNode({
    privateKey,
    listen: [address],
    networkKey: networkKey === undefined ? undefined : await readNetworkKey(networkKey),
    admits: () => true,
    callers: agents ?? USUAL_CALLERS,
  })
  const served = new Set<string>()
  const finished = Promise.withResolvers<void>()
  await serveKeys(node, keyBits, (agent) => {
    log(`${plural(served.add(agent).size, 'agent')} served`)
    if (served.size === agents) finished.resolve()
  })
  log(`dealing ${keyBits}-bit keys on ${listen}, with this peer ID:`)
  print(id)
  await Promise.race([finished.promise, untilAborted(interrupted())])
  await node.stop()
}
