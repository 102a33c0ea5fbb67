import type { Proxied } from '../peer/rpc.js'
import { startThread, type Thread } from '../peer/thread.js'
import type { View } from '../problem/model.js'
import type { Harness, Shard } from './shard.js'

const YOUNG_MEGABYTES = 12

/** Shards in worker threads or, for `count` 0, one in this thread. */
export async function startShards(count: number, harness: Harness): Promise<Thread<Shard>[]> {
  if (count > 0)
    return Array.from({ length: count }, () => startThread('swarm/shard-worker.js', harness, YOUNG_MEGABYTES))
  const shard = new (await import('./shard.js')).Shard(harness)
  return [{ other: shard as unknown as Proxied<Shard>, stop: () => shard.stop() }]
}

/** Which thread hosts each agent. The heaviest go first, each to the thread with the least work so far. */
export function balance(views: View[], threads: number): Map<string, number> {
  const weight = ({ edges }: View): number => edges.reduce((sum, { costs }) => sum + 100 + costs.length, 1)
  const loads = new Array<number>(threads).fill(0)
  const placed = views
    .toSorted((a, b) => weight(b) - weight(a))
    .map((view): [string, number] => {
      const thread = loads.indexOf(Math.min(...loads))
      loads[thread] += weight(view)
      return [view.name, thread]
    })
  return new Map(placed)
}
