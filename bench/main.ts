import { availableParallelism, cpus } from 'node:os'
import { Argument, program } from 'commander'
import type { Options } from './measure.js'
import { epochs, peer } from './peers.js'
import { quality } from './quality.js'
import { rounds } from './rounds.js'
import { cases, growth, largeTable } from './swarms.js'

const BENCHMARKS: Record<string, (options: Options) => Promise<void>> = {
  rounds,
  cases,
  quality,
  growth,
  table: largeTable,
  peer,
  epochs,
}

await program
  .name('npm run bench --')
  .addArgument(new Argument('[names...]', 'which to run (default: all)').choices(Object.keys(BENCHMARKS)))
  .option('--long', 'add 1,000 agents, 1,000 epochs and more sizes', false)
  .option('--plot', 'rewrite docs/quality.svg', false)
  .action(async (names: string[], options: Options) => {
    console.log(
      `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}, OpenSSL ${process.versions.openssl}`,
    )
    for (const name of names.length > 0 ? names : Object.keys(BENCHMARKS)) await BENCHMARKS[name](options)
  })
  .parseAsync()
