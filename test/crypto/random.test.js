import { expect, it } from 'vitest'
import { sha256 } from '../../dist/crypto/bytes.js'
import { Random } from '../../dist/crypto/random.js'

const seed = sha256('random')

it('repeats for one label and differs for any other', () => {
  const draw = (...label) => new Random(seed, ...label).bytes(16).toString('hex')
  expect(draw(1, 23)).toBe(draw(1, 23))
  expect(new Set([draw(1, 23), draw(12, 3), draw('1', 23), draw('1,23'), draw()]).size).toBe(5)
})

it('draws every order, and every number below a bound, about equally often', () => {
  const random = new Random(seed)
  for (const draw of [() => random.permutation(3).join(), () => random.below(6n)]) {
    const counts = new Map()
    for (let i = 0; i < 6000; i++) {
      const value = draw()
      counts.set(value, (counts.get(value) ?? 0) + 1)
    }
    expect(counts.size).toBe(6)
    for (const count of counts.values()) expect(Math.abs(count - 1000)).toBeLessThan(100)
  }
})
