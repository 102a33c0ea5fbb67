import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { Journal } from '../../dist/network/journal.js'
import { encodePacket } from '../../dist/network/packets.js'
import { scratch } from '../peer/fixtures.js'

const RUN = 'bb'.repeat(16)
const SEED = Buffer.alloc(32, 7)
const frameOf = (round, body = Buffer.of(round)) => ({
  type: 'data',
  kind: 'share',
  epoch: 1,
  round,
  index: 0,
  body,
})

/** Version 1 of the format, written without the code under test. */
function record(head, body = '') {
  const [json, lengths] = [Buffer.from(JSON.stringify(head)), Buffer.alloc(8)]
  lengths.writeUInt32BE(json.length, 0)
  lengths.writeUInt32BE(body.length, 4)
  const rest = Buffer.concat([lengths, json, Buffer.from(body)])
  return Buffer.concat([createHash('sha256').update(rest).digest().subarray(0, 8), rest])
}
const frameRecord = (round) => record({ type: 'frame', edge: 0, round }, encodePacket(frameOf(round)))
const snapshotRecord = (round) =>
  record({ type: 'snapshot', round }, `[{"own":[["0","-${round}"]],"theirs":[]}]`)
const PARTS = [
  Buffer.from('pmaxsum journal 1\n'),
  record({ type: 'run', terms: 'terms' }, SEED),
  record({ type: 'keys' }, 'dealt'),
  record({ type: 'met', edge: 0, run: RUN }),
  record({ type: 'allowance', edge: 0, bytes: 4096 }),
  frameRecord(0),
  record({ type: 'preferences', digest: 'costs' }),
  ...[1, 2].flatMap((round) => [frameRecord(round), snapshotRecord(round)]),
  frameRecord(3),
]
const VERSION_1 = Buffer.concat(PARTS)

function fileWith(bytes) {
  const path = join(scratch(), 'peer.journal')
  writeFileSync(path, bytes, { mode: 0o644 })
  return path
}

function read(path, terms = 'terms', preferences = 'costs') {
  const journal = new Journal(path, terms, preferences)
  const [kept] = journal.restore(1)
  journal.close()
  return { ...journal, ...kept, rounds: kept.frames.map(({ round }) => round) }
}

test('a version 1 journal resumes from the snapshot before the last, and becomes private', () => {
  const path = fileWith(VERSION_1)
  const { seed, keys, ...rest } = read(path)
  expect([Buffer.from(seed), Buffer.from(keys).toString()]).toEqual([SEED, 'dealt'])
  expect(rest).toMatchObject({ resumed: true, run: RUN, allowance: 4096, rounds: [0, 2, 3] })
  expect(rest.snapshot).toEqual({ round: 1, windows: [{ own: [BigInt64Array.of(0n, -1n)], theirs: [] }] })
  expect(statSync(path).mode & 0o777).toBe(0o600)
})

test('what is written is version 1', () => {
  const path = fileWith(Buffer.concat(PARTS.slice(0, 2)))
  const journal = new Journal(path, 'terms', 'costs')
  journal.saveKeys(Buffer.from('dealt'))
  journal.saveMeeting(0, RUN)
  journal.saveAllowance(0, 4096)
  for (const round of [0, 1, 2, 3]) {
    journal.saveFrame(0, frameOf(round), encodePacket(frameOf(round)))
    if (round < 3)
      journal.saveSnapshot({ round, windows: [{ own: [BigInt64Array.of(0n, BigInt(-round))], theirs: [] }] })
  }
  journal.close()
  expect(readFileSync(path)).toEqual(VERSION_1)
})

test('a torn last record is dropped, whether cut short or filled with zeros', () => {
  const whole = VERSION_1.length - PARTS.at(-1).length
  for (let end = whole; end < VERSION_1.length; end += 5) {
    for (const torn of [VERSION_1.subarray(0, end), Buffer.from(VERSION_1).fill(0, end)]) {
      const path = fileWith(torn)
      expect(read(path).rounds).toEqual([0, 2])
      expect(statSync(path).size).toBe(whole)
    }
  }
})

test('a journal torn before it had a seed starts afresh', () => {
  for (const end of [0, 7, PARTS[0].length + 20]) {
    const { resumed, seed } = read(fileWith(VERSION_1.subarray(0, end)))
    expect([resumed, seed.length, SEED.equals(seed)]).toEqual([false, 32, false])
  }
})

test.each([
  ['a newer version', Buffer.from('pmaxsum journal 2\n'), [], /another program or version wrote it/],
  ['damage in the middle', Buffer.from(VERSION_1).fill(1, 70, 71), [], /damaged at byte 18/],
  ['other settings', VERSION_1, ['other'], /unfinished run with other settings, neighbours or costs/],
  ['other costs', VERSION_1, ['terms', 'other'], /undo the change to resume/],
])('%s is refused, and the file is left alone', (_, bytes, digests, cause) => {
  const path = fileWith(bytes)
  expect(() => read(path, ...digests)).toThrow(cause)
  expect(() => read(path, ...digests)).toThrow(`${path}: `)
  expect(readFileSync(path)).toEqual(bytes)
})

test('settings may change until a neighbour has been met, and then the seed changes too', () => {
  const path = fileWith(Buffer.concat(PARTS.slice(0, 3)))
  expect(SEED.equals(read(path).seed)).toBe(true)
  const { seed, keys } = read(path, 'other')
  expect([SEED.equals(seed), keys]).toEqual([false, undefined])
})

test('work that ends after the journal was removed leaves no file behind', () => {
  const folder = scratch()
  const journal = new Journal(join(folder, 'peer.journal'), 'terms', 'costs')
  journal.saveFrame(0, frameOf(1), Buffer.alloc(2 ** 21))
  journal.remove()
  journal.saveSnapshot({ round: 2, windows: [] })
  expect(readdirSync(folder)).toEqual([])
})
