import { once } from 'node:events'
import { request } from 'node:http'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { expect, test, vi } from 'vitest'
import { InputError } from '../../dist/problem/errors.js'
import { MAX_BODY_BYTES } from '../../dist/web/guards.js'
import { eventually, holdPort, serve } from './helpers.js'

const subjectOf = (picture = { title: 'test' }) => ({
  picture: () => picture,
  control: vi.fn(async () => {}),
})

async function open(url, path, { body, ...options } = {}) {
  const [response] = await once(request(url, { path, agent: false, ...options }).end(body), 'response')
  return response
}

const statusOf = async (...asked) => (await open(...asked)).destroy().statusCode
const post = (url, body, headers = { origin: new URL(url).origin }) =>
  open(url, '/control', { method: 'POST', body, headers })

test('the page comes with a policy that allows nothing inline and nothing from outside', async () => {
  const response = await open(await serve(subjectOf()), '/')
  const policy = response.headers['content-security-policy']
  expect(policy).toContain("default-src 'none'")
  expect(policy).toContain("frame-ancestors 'none'")
  expect(policy).not.toMatch(/unsafe|\*|https?:/)
  expect(await text(response)).toContain('<h1>pmaxsum</h1>')
})

test("only the page's own files are served", async () => {
  const url = await serve(subjectOf())
  expect(await statusOf(url, '/main.js')).toBe(200)
  for (const path of ['/../server.js', '/%2e%2e/server.js', '/main.d.ts', '//', '/control'])
    expect(await statusOf(url, path), path).toBe(404)
})

test('a foreign name in the Host header is refused', async () => {
  const url = await serve(subjectOf())
  const under = (host, path) => statusOf(url, path, { headers: { host } })
  for (const path of ['/', '/events']) {
    for (const host of ['localhost:1', 'LOCALHOST', '127.0.0.1', '[::1]:80'])
      expect(await under(host, path), host).toBe(200)
    for (const host of [
      'other.test',
      'localhost.other.test',
      '127.0.0.1.other.test:80',
      'localhost:1@other.test',
    ])
      expect(await under(host, path), host).toBe(403)
  }
})

test('controls and pictures are refused to other origins', async () => {
  const subject = subjectOf()
  const url = await serve(subject)
  for (const headers of [
    {},
    { origin: 'null' },
    { origin: 'http://other.test' },
    { origin: 'http://127.0.0.1:1' },
  ])
    expect((await post(url, '{}', headers)).statusCode).toBe(403)
  expect(await statusOf(url, '/events', { headers: { origin: 'http://other.test' } })).toBe(403)
  expect(subject.control).not.toHaveBeenCalled()

  expect((await post(url, '{"action":"pause"}')).statusCode).toBe(204)
  expect(subject.control).toHaveBeenCalledExactlyOnceWith({ action: 'pause' })
})

test('a bad control is answered with its cause, and an inner fault with none', async () => {
  const subject = subjectOf()
  const url = await serve(subject)
  expect((await post(url, `"${'x'.repeat(MAX_BODY_BYTES)}"`)).statusCode).toBe(413)
  expect(await text(await post(url, '{'))).toBe('the request is not JSON')
  expect(subject.control).not.toHaveBeenCalled()

  subject.control
    .mockRejectedValueOnce(new InputError('no such sensor'))
    .mockRejectedValueOnce(new Error('inner'))
  expect(await text(await post(url, '{}'))).toBe('no such sensor')
  expect(await text(await post(url, '{}'))).toBe('the request failed')
})

test('a page gets the whole picture once, and then only what changes', async () => {
  const picture = { title: 'two\n\ndata: lines', rounds: 1 }
  const response = await open(await serve(subjectOf(picture)), '/events')
  let received = ''
  response.on('data', (chunk) => (received += chunk)).on('error', () => {})
  picture.rounds = 2
  const messages = () => [...received.matchAll(/^data: (.*)$/gm)].map(([, json]) => JSON.parse(json))
  await eventually(() => expect(messages()).toEqual([{ ...picture, rounds: 1 }, { rounds: 2 }]))
})

test('a request that never ends is dropped', async () => {
  const subject = subjectOf()
  const { host, port } = new URL(await serve(subject, { patienceMs: 100 }))
  const begun = `POST /control HTTP/1.1\r\nHost: ${host}\r\nOrigin: http://${host}\r\n`
  for (const part of [begun, `${begun}Content-Length: 9\r\n\r\n{}`]) {
    const socket = connect(Number(port), '127.0.0.1')
    socket.write(part)
    expect(await text(socket)).toMatch(/^HTTP\/1.1 408/)
  }
  expect(subject.control).not.toHaveBeenCalled()
})

test('a page that stops reading is dropped, and nothing queues up for it', async () => {
  let made = 0
  const subject = { picture: () => ({ title: String(made++).padEnd(4_000_000) }) }
  const response = await open(await serve(subject, { patienceMs: 100 }), '/events')
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
  // Pictures are made only while the socket's buffers take them.
  for (let before = -1; before !== made; await pause(1000)) before = made
  expect(made).toBeLessThan(10)
  await expect(text(response)).rejects.toThrow('aborted')
})

test('a busy port gives way to a free one only if it may', async () => {
  const { port } = await holdPort()
  await expect(serve(subjectOf(), { port })).rejects.toThrow(`port ${port}: the port is in use`)
  const url = await serve(subjectOf(), { port, anyPort: true })
  expect(Number(new URL(url).port)).not.toBe(port)
  expect(await statusOf(url, '/')).toBe(200)
})

test('an empty host does not open the page to the network', async () => {
  await expect(serve(subjectOf(), { host: '' })).rejects.toThrow("the page's host is empty")
})
