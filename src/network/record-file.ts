import * as fs from 'node:fs'
import { dirname } from 'node:path'
import { sha256 } from '../crypto/bytes.js'
import { InputError } from '../problem/errors.js'

const CHECKSUM_BYTES = 8
const PREFIX_BYTES = CHECKSUM_BYTES + 8

export interface StoredRecord<Head> {
  head: Head
  body: Uint8Array
}

function readRecord(bytes: Buffer, offset: number): { end: number; sound: boolean; split: number } {
  if (offset + PREFIX_BYTES > bytes.length) return { end: Infinity, sound: false, split: 0 }
  const split = offset + PREFIX_BYTES + bytes.readUInt32BE(offset + CHECKSUM_BYTES)
  const end = split + bytes.readUInt32BE(offset + CHECKSUM_BYTES + 4)
  const checksum = sha256(bytes.subarray(offset + CHECKSUM_BYTES, end)).subarray(0, CHECKSUM_BYTES)
  return {
    end,
    split,
    sound: end <= bytes.length && checksum.equals(bytes.subarray(offset, offset + CHECKSUM_BYTES)),
  }
}

/**
 * A private, append-only file: a title line, and then records. A record is a checksum, two 32-bit lengths,
 * a JSON head and a binary body. A crash can tear only the last record, which is then dropped.
 * Once closed it ignores writes, since a stopped peer's last work may still report.
 */
export class RecordFile<Head> {
  readonly path: string
  readonly #title: Buffer
  #index: { head: Head; offset: number; length: number }[] = []
  #descriptor?: number
  #size = 0
  #dirty = false

  /** `title` ends with the format's version. */
  constructor(path: string, title: string) {
    this.path = path
    this.#title = Buffer.from(`${title}\n`)
  }

  /** Reads what is there, or creates the file. */
  open(): StoredRecord<Head>[] {
    const bytes = fs.existsSync(this.path) ? fs.readFileSync(this.path) : Buffer.alloc(0)
    const fail = (cause: string): never => {
      throw new InputError(cause, { file: this.path })
    }
    if (!this.#title.subarray(0, bytes.length).equals(bytes.subarray(0, this.#title.length))) {
      fail(`it does not begin with '${this.#title.toString().trim()}': another program or version wrote it`)
    }
    const records: StoredRecord<Head>[] = []
    for (this.#size = this.#title.length; this.#size < bytes.length; ) {
      const { end, split, sound } = readRecord(bytes, this.#size)
      if (!sound && readRecord(bytes, end).sound)
        fail(`it is damaged at byte ${this.#size}: remove it, and start the peers again`)
      if (!sound) break
      const head: Head = JSON.parse(bytes.toString('utf8', this.#size + PREFIX_BYTES, split))
      // A copy, or each record that goes to a worker thread would take the whole file along.
      records.push({ head, body: new Uint8Array(bytes.subarray(split, end)) })
      this.#index.push({ head, offset: this.#size, length: end - this.#size })
      this.#size = end
    }
    this.#descriptor = fs.openSync(this.path, 'a+', 0o600)
    this.rewrite(() => true)
    return records
  }

  append(head: Head, body: Uint8Array = new Uint8Array(0)): void {
    if (this.#descriptor === undefined) return
    const json = Buffer.from(JSON.stringify(head))
    const record = Buffer.concat([Buffer.alloc(PREFIX_BYTES), json, body])
    record.writeUInt32BE(json.length, CHECKSUM_BYTES)
    record.writeUInt32BE(body.length, CHECKSUM_BYTES + 4)
    sha256(record.subarray(CHECKSUM_BYTES)).copy(record, 0, 0, CHECKSUM_BYTES)
    fs.writeFileSync(this.#descriptor, record)
    this.#index.push({ head, offset: this.#size, length: record.length })
    this.#size += record.length
    this.#dirty = true
  }

  /** Returns once all that was appended would survive a power cut. */
  sync(): void {
    if (this.#dirty && this.#descriptor !== undefined) fs.fdatasyncSync(this.#descriptor)
    this.#dirty = false
  }

  /** The bytes in records that match. */
  measure(matches: (head: Head) => boolean): number {
    return this.#index.reduce((sum, { head, length }) => sum + (matches(head) ? length : 0), 0)
  }

  /** Keeps only the records that match. The new file replaces the old in one step. */
  rewrite(keeps: (head: Head) => boolean): void {
    const [old, temporary] = [this.#descriptor, `${this.path}.new`]
    if (old === undefined) return
    fs.rmSync(temporary, { force: true })
    const descriptor = fs.openSync(temporary, 'ax+', 0o600)
    fs.writeFileSync(descriptor, this.#title)
    this.#size = this.#title.length
    this.#index = this.#index.filter(({ head }) => keeps(head))
    for (const entry of this.#index) {
      const record = Buffer.allocUnsafe(entry.length)
      fs.readSync(old, record, 0, entry.length, entry.offset)
      fs.writeFileSync(descriptor, record)
      entry.offset = this.#size
      this.#size += entry.length
    }
    fs.fdatasyncSync(descriptor)
    this.close()
    fs.renameSync(temporary, this.path)
    this.#descriptor = descriptor
    if (process.platform === 'win32') return // where a folder cannot be opened
    const folder = fs.openSync(dirname(this.path), 'r')
    fs.fsyncSync(folder)
    fs.closeSync(folder)
  }

  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor)
    this.#descriptor = undefined
  }

  remove(): void {
    this.close()
    fs.rmSync(this.path, { force: true })
  }
}
