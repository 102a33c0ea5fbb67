/**
 * Many real peers on one machine, with link faults, for tests.
 *
 * @packageDocumentation
 */
export type { LinkFaults } from './swarm/faults.js'
export { createSwarm } from './swarm/swarm.js'
export type { Swarm, SwarmEpoch, SwarmEvents, SwarmOptions } from './swarm/types.js'
