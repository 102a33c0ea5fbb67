import { expect, it } from 'vitest'
import { fromBytes } from '../../dist/crypto/bytes.js'
import { createCoordinator } from '../../dist/network/dealing.js'
import { Coordinator } from '../../dist/protocol/coordinator.js'

function coordinator() {
  const primes = [3n, 5n, 7n, 11n, 13n, 17n]
  return new Coordinator(async () => [primes.shift(), primes.shift()])
}

it("gives each agent its own modulus and its neighbours' primes", async () => {
  const dealer = coordinator()
  const [a, b, c] = await Promise.all([
    dealer.deal('a', ['b']),
    dealer.deal('b', ['a', 'c']),
    dealer.deal('c', ['b']),
  ])
  const moduli = ({ theirs }) => theirs.map(([p, q]) => p * q)
  expect([a, b, c].map(moduli)).toEqual(
    [[b], [a, c], [b]].map((others) => others.map(({ own }) => fromBytes(own))),
  )
  expect(new Set([a, b, c].map(({ own }) => fromBytes(own))).size).toBe(3)
  expect(await dealer.deal('a', ['b'])).toEqual(a)
})

it('gives nothing to an agent that is not named back, names itself, or changes its story', async () => {
  const dealer = coordinator()
  await dealer.deal('a', [])
  await expect(dealer.deal('spy', ['a'])).rejects.toThrow('a does not name this agent')
  await expect(dealer.deal('b', ['b'])).rejects.toThrow('its own neighbour')
  await expect(dealer.deal('a', ['spy'])).rejects.toThrow('named other neighbours before')
})

it('makes no more keys once its signal has fired', async () => {
  const stop = new AbortController()
  const dealer = createCoordinator(512, stop.signal)
  expect((await dealer.deal('first', [])).own.length).toBe(64)
  const waiting = dealer.deal('second', [])
  stop.abort()
  await expect(waiting).rejects.toMatchObject({ name: 'AbortError' })
})
