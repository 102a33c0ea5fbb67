/** Where to draw agents that have no place of their own. */
import type { View } from '../problem/model.js'
import { seeded } from '../problem/seeded.js'
import type { Link, Place } from './picture.js'

/** How long a link would like to be. */
const LINK_LENGTH = 100
const PASSES = 30
/** Pairs adjusted in each pass. In a small graph that is all of them. */
const PAIRS = 100_000
const LAST_STEP = 0.02
/** How far apart a ring keeps its neighbours. */
const RING_GAP = 45

export function linksOf(views: View[]): Link[] {
  const index = new Map(views.map(({ name }, i) => [name, i]))
  return views.flatMap(({ edges }, i) =>
    edges.map(({ neighbour }): Link => [i, index.get(neighbour) as number]).filter(([a, b]) => a < b),
  )
}

/** Hops from one node to each. Those out of reach count as just beyond the furthest, and so stay near. */
function hopsFrom(start: number, around: number[][]): Float32Array {
  const hops = new Float32Array(around.length).fill(-1)
  const queue = [start]
  hops[start] = 0
  for (const node of queue) {
    for (const next of around[node]) {
      if (hops[next] >= 0) continue
      hops[next] = hops[node] + 1
      queue.push(next)
    }
  }
  const beyond = Math.max(hops[queue[queue.length - 1]] + 1, Math.sqrt(around.length) / 2)
  return hops.map((count) => (count < 0 ? beyond : count))
}

/** Stress minimisation by stochastic gradient descent: distances on the page come to match hops in the graph. */
export function layOut(names: string[], links: Link[]): Place[] {
  const random = seeded('layout')
  const around = names.map((): number[] => [])
  for (const [a, b] of links) {
    around[a].push(b)
    around[b].push(a)
  }
  const count = Math.min(names.length, Math.ceil(PAIRS / names.length))
  const pivots = Array.from({ length: count }, (_, p) => Math.floor((p * names.length) / count))
  const hops = pivots.map((pivot) => hopsFrom(pivot, around))
  const points = names.map(() => ({ x: random(), y: random() }))

  const pull = (a: number, b: number, wanted: number, step: number): void => {
    const [dx, dy] = [points[a].x - points[b].x, points[a].y - points[b].y]
    const distance = Math.sqrt(dx * dx + dy * dy) || 1
    const share = (Math.min(1, step / wanted ** 2) * (distance - wanted)) / (2 * distance)
    points[a].x -= share * dx
    points[a].y -= share * dy
    points[b].x += share * dx
    points[b].y += share * dy
  }
  const firstStep = (hops[0] ?? []).reduce((most, hop) => Math.max(most, hop), 1) ** 2
  for (let pass = 0; pass < PASSES; pass++) {
    const step = firstStep * (LAST_STEP / firstStep) ** (pass / (PASSES - 1))
    for (const [p, pivot] of pivots.entries()) {
      for (let node = 0; node < names.length; node++)
        if (node !== pivot) pull(pivot, node, hops[p][node], step)
    }
    for (const [a, b] of links) pull(a, b, 1, step)
  }
  return widthwise(points).map(({ x, y }, i) => ({
    name: names[i],
    x: Math.round(LINK_LENGTH * x),
    y: Math.round(LINK_LENGTH * y),
  }))
}

/** Turns the points so that their longest axis lies across the screen. */
function widthwise(points: Omit<Place, 'name'>[]): Omit<Place, 'name'>[] {
  const mean = (of: (point: Omit<Place, 'name'>) => number): number =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length
  const [mx, my] = [mean(({ x }) => x), mean(({ y }) => y)]
  const [skew, stretch] = [
    mean(({ x, y }) => 2 * (x - mx) * (y - my)),
    mean(({ x, y }) => (x - mx) ** 2 - (y - my) ** 2),
  ]
  const angle = Math.atan2(skew, stretch) / 2
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)]
  return points.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }))
}

/** A peer with its neighbours in a ring around it. It does not know how they are linked to each other. */
export function ringAround({ name, edges }: View): Place[] {
  const radius = Math.max(LINK_LENGTH, (RING_GAP * edges.length) / (2 * Math.PI))
  const ring = edges.map(({ neighbour }, e) => {
    const angle = (2 * Math.PI * e) / edges.length
    return {
      name: neighbour,
      x: Math.round(radius * Math.cos(angle)),
      y: Math.round(radius * Math.sin(angle)),
    }
  })
  return [{ name, x: 0, y: 0 }, ...ring]
}
