import { noise } from '@chainsafe/libp2p-noise'
import { yamux } from '@chainsafe/libp2p-yamux'
import { tcp } from '@libp2p/tcp'
import { createLibp2p } from 'libp2p'
import { expect, it, onTestFinished } from 'vitest'
import { createIdentity, pmaxsum } from '../../dist/index.js'
import { PROTOCOL } from '../../dist/network/packets.js'
import { problemOf } from '../support/problems.js'

const problem = problemOf({ ann: 2, bob: 2 }, [[['ann', 'bob'], (x, y) => (x === 1 && y === 0 ? 0 : 5)]])
const session = { rounds: 2, keyBits: 512, maxDegree: 1 }

async function start({ privateKey }, services) {
  const node = await createLibp2p({
    privateKey,
    addresses: { listen: ['/ip4/127.0.0.1/tcp/0'] },
    transports: [tcp()],
    connectionEncrypters: [noise()],
    streamMuxers: [yamux()],
    services,
  })
  onTestFinished(() => node.stop())
  return node
}

const agent = (name, neighbours) => ({ maxsum: pmaxsum({ name, problem, neighbours, session, threads: 0 }) })
const [annIdentity, bobIdentity] = [await createIdentity(), await createIdentity()]

it("solves on an application's node, tells a stranger nothing, and leaves the node as it was", async () => {
  const ann = await start(annIdentity, agent('ann', { bob: { id: bobIdentity.id } }))
  const solving = ann.services.maxsum.solve()
  await expect.poll(() => ann.getProtocols()).toContain(PROTOCOL)

  const stranger = await start(await createIdentity())
  const heard = []
  const listen = async () => {
    for await (const bytes of await stranger.dialProtocol(ann.getMultiaddrs(), PROTOCOL)) heard.push(bytes)
  }
  await expect(listen()).rejects.toThrow(/reset/i)
  expect(heard).toEqual([])

  const bob = await start(
    bobIdentity,
    agent('bob', { ann: { id: ann.peerId, addresses: ann.getMultiaddrs() } }),
  )
  const results = await Promise.all([solving, bob.services.maxsum.solve()])
  expect(results.map(({ assignment }) => assignment)).toEqual([{ ann: 1 }, { bob: 0 }])
  expect([ann.status, ann.getProtocols(), ann.getConnections(stranger.peerId).length]).toEqual([
    'started',
    [],
    1,
  ])
})

it('stops with its node', async () => {
  const ann = await start(annIdentity, agent('ann', { bob: { id: bobIdentity.id } }))
  const waiting = new Promise((resolve) => ann.services.maxsum.addEventListener('waiting', resolve))
  const outcome = ann.services.maxsum.solve().catch(({ name }) => name)
  await waiting
  await ann.stop()
  expect(await outcome).toBe('AbortError')
})
