import type { Field, PeerState, Place } from '../picture.js'
import { styled, svg } from './dom.js'

const TARGET_RADIUS = 2.6

/** The sensors' ranges and sectors, and the targets. Elements are kept, so that they glide and turn. */
export class FieldLayer {
  readonly ground = svg('g')
  readonly targets = svg('g')
  readonly #sectors: { element: SVGElement; angle?: number }[]
  readonly #dots = new Map<number, SVGElement>()

  constructor(sensors: Place[], { range, sectors }: Field) {
    const width = (2 * Math.PI) / sectors.length
    const d = `M0 0H${range}A${range} ${range} 0 0 1 ${range * Math.cos(width)} ${range * Math.sin(width)}Z`
    this.#sectors = sensors.map(({ x, y }) => {
      const element = svg('path', { class: 'sector', d })
      const reach = svg('circle', { class: 'range', r: range })
      this.ground.append(svg('g', { transform: `translate(${x} ${y})` }, reach, element))
      return { element }
    })
  }

  update({ sectors, targets }: Field, states: PeerState[]): void {
    for (const [i, sector] of this.#sectors.entries()) {
      const { phase, value } = states[i]
      sector.element.dataset.phase = phase
      styled(sector.element, 'opacity', value === undefined ? '0' : '1')
      if (value === undefined) continue
      const wanted = (360 * sectors.indexOf(value)) / sectors.length
      // Whole turns are added so that it swings the short way round.
      sector.angle = wanted + 360 * Math.round(((sector.angle ?? wanted) - wanted) / 360)
      styled(sector.element, 'rotate', `${sector.angle}deg`)
    }
    for (const [id, dot] of this.#dots) {
      if (targets.some((target) => target.id === id)) continue
      dot.remove()
      this.#dots.delete(id)
    }
    for (const { id, x, y, watched } of targets) {
      const dot =
        this.#dots.get(id) ?? this.targets.appendChild(svg('circle', { class: 'target', r: TARGET_RADIUS }))
      this.#dots.set(id, dot)
      styled(dot, 'translate', `${x}px ${y}px`).classList.toggle('watched', watched)
    }
  }
}
