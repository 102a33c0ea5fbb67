/** One peer as its owner meets it: start-up, memory, and a long live run. */
import { spawnSync } from 'node:child_process'
import type { Problem } from '../dist/index.js'
import { CLEAN_ENVIRONMENT, median, type Options, path, range, table, target } from './measure.js'
import { busiestPeer } from './star.js'

/** Long enough for the other neighbours to be up and waiting. */
const LATE_MS = 5000

function colouringStar(degree: number): Problem {
  const variables = range(degree + 1).map((i) => ({ name: `v${i}`, agent: `v${i}`, values: [1, 2, 3] }))
  const costs = Float64Array.from(range(9), (cell) => Number(cell % 4 === 0))
  const constraints = variables.slice(1).map(({ name }) => ({ name, scope: ['v0', name], costs }))
  return { name: 'star', objective: 'min', variables, constraints }
}

function startUp(...args: string[]): number {
  const times = range(11).map(() => {
    const began = performance.now()
    if (spawnSync(process.execPath, args, { env: CLEAN_ENVIRONMENT }).status !== 0)
      throw new Error(`node ${args} failed`)
    return performance.now() - began
  })
  return median(times)
}

export async function peer(): Promise<void> {
  const { megabytes, readyAfter, stall } = await busiestPeer(colouringStar(5), {}, {}, LATE_MS)
  const help = startUp(path('../dist/cli/main.js'), '--help')
  table(
    'A peer with 5 neighbours and 3 values, at the defaults',
    [
      'Peak MB',
      'Ready after the last neighbour starts, s',
      'Longest stall in the rounds, ms',
      '`pmaxsum --help`, ms',
      'Node alone, ms',
    ],
    [[megabytes, readyAfter, stall, help, startUp('-e', '0')]],
  )
  target("a peer's memory, MB", megabytes, 'at most', 200)
  target('ready after the last neighbour, s', readyAfter, 'at most', 3)
  target('--help, ms', help, 'at most', 200)
}

export async function epochs({ long }: Options): Promise<void> {
  const count = long ? 1000 : 100
  const { samples } = await busiestPeer(colouringStar(2), { rounds: 2 }, { every: 0.001, epochs: count })
  const shown = [1, 4, 9]
  table(
    'A live peer with 2 neighbours, 2 rounds an epoch',
    ['MB after epoch', ...shown.map((i) => String(((i + 1) * count) / 10))],
    [
      ['Resident', ...shown.map((i) => samples[i].resident)],
      ['Live in the main thread', ...shown.map((i) => samples[i].live)],
    ],
  )
  target(
    `resident memory after ${count} epochs over that after ${count / 5}`,
    samples[9].resident / samples[1].resident,
    'at most',
    1.1,
  )
}
