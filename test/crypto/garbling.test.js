import { expect, it } from 'vitest'
import { asBlocks, blocks } from '../../dist/crypto/blocks.js'
import { sha256 } from '../../dist/crypto/bytes.js'
import { CircuitBuilder } from '../../dist/crypto/circuit.js'
import { evaluating, garbling } from '../../dist/crypto/half-gates.js'
import { Hash, permutation } from '../../dist/crypto/hash.js'
import { Random } from '../../dist/crypto/random.js'
import { runBytes } from '../../dist/crypto/yao.js'
import { range } from '../support/problems.js'
import { pairUp } from '../support/yao.js'

const random = new Random(sha256('garbling'))
const run = await pairUp()

it('garbles AND, for every input and every colouring', () => {
  const lanes = 256
  const [pi, delta] = [permutation(random.bytes(16)), asBlocks(random.bytes(16))]
  delta[0] |= 1
  const [a, b] = [asBlocks(random.bytes(16 * lanes)), asBlocks(random.bytes(16 * lanes))]
  const label = (zeros, bit) => zeros.map((word, i) => word ^ (bit(i >> 2) ? delta[i & 3] : 0))
  const [tables, zeros, got] = [blocks(2 * lanes), blocks(lanes), blocks(lanes)]
  garbling(new Hash(pi, [0, 0, 0]), delta, tables)(a, b, zeros)
  evaluating(new Hash(pi, [0, 0, 0]), tables)(
    label(a, (lane) => lane & 1),
    label(b, (lane) => lane & 2),
    got,
  )
  expect(got).toEqual(label(zeros, (lane) => (lane & 3) === 3))
  expect(new Set(range(lanes).map((lane) => `${lane & 3} ${a[4 * lane] & 1} ${b[4 * lane] & 1}`)).size).toBe(
    16,
  )
})

it.each([...range(63).map((i) => i + 2), 76])(
  'adds and takes minima at the edges of %i bits',
  async (width) => {
    const [half, full] = [1n << BigInt(width - 1), 1n << BigInt(width)]
    const edges = [0n, 1n, half - 1n, half, full - 1n, random.bits(width)]
    const pairs = edges.flatMap((x) => edges.map((y) => [x, y]))
    const builder = new CircuitBuilder(width)
    const words = pairs.map(() => [builder.input('garbler'), builder.input('evaluator')])
    const circuit = builder.finish(words.flatMap(([x, y]) => [builder.add(x, y), builder.min(x, y)]))

    const { values, bytes } = await run([circuit, circuit], [pairs.map(([x]) => x), pairs.map(([, y]) => y)])
    expect(values).toEqual(
      pairs.flatMap(([x, y]) => [(x + y) % full, BigInt.asIntN(width, x - y) < 0n ? x : y]),
    )
    expect(bytes).toBe(runBytes(circuit))
  },
)

it('runs a layer that is wider than one batch', async () => {
  const builder = new CircuitBuilder(20)
  const inputs = range(1500).map(() => random.bits(18) + 5n)
  inputs[1234] = 3n
  const circuit = builder.finish([builder.least(inputs.map(() => builder.input('evaluator')))])
  expect((await run([circuit, circuit], [[], inputs])).values).toEqual([3n])
})

it('computes a repeated operation once', () => {
  const builder = new CircuitBuilder(8)
  const [x, y] = [builder.input('garbler'), builder.input('evaluator')]
  expect(builder.min(y, x)).toBe(builder.min(x, y))
  expect(builder.add(x, y)).not.toBe(builder.min(x, y))
})
