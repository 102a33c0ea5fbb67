import type { Coverage } from '../picture.js'
import { byId, setText, svg } from './dom.js'

/** The plot's edges, inside the chart's view box. */
const [LEFT, RIGHT, TOP, BOTTOM] = [34, 334, 8, 148]
const LEAST_EPOCHS = 12
const RULES = [0, 0.25, 0.5, 0.75, 1]

type Series = 'coordinated' | 'alone'
const SERIES: Series[] = ['alone', 'coordinated']

const percent = (share: number): string => `${Math.round(100 * share)}%`

export function drawCoverage(history: Coverage[]): void {
  const step = (RIGHT - LEFT) / (Math.max(history.length, LEAST_EPOCHS) - 1)
  const x = (i: number): number => LEFT + i * step
  const y = (share: number): number => BOTTOM - share * (BOTTOM - TOP)
  const points = (series: Series): string[] => history.map((entry, i) => `${x(i)},${y(entry[series])}`)
  const last = history.at(-1)

  const rules = RULES.flatMap((share) => [
    svg('path', { class: 'rule', d: `M${LEFT} ${y(share)}H${RIGHT}` }),
    svg('text', { x: LEFT - 5, y: y(share), 'text-anchor': 'end' }, percent(share)),
  ])
  const failures = history.flatMap(({ failed }, i) => {
    const from = x(Math.max(0, i - 1))
    return failed
      ? [svg('rect', { class: 'failed', x: from, y: TOP, width: x(i) - from, height: BOTTOM - TOP })]
      : []
  })
  const chart = byId('chart')
  chart.replaceChildren(...rules, ...failures)
  for (const series of SERIES) setText(byId(series), last ? percent(last[series]) : '–')
  setText(byId('mode'), last?.failed ? 'holding their sectors' : 'coordinating in private')
  if (!last) {
    setText(byId('mean'), 'The first epoch makes the keys, and takes longer.')
    return
  }

  chart.append(
    svg('polygon', {
      class: 'gain',
      points: [...points('coordinated'), ...points('alone').reverse()].join(' '),
    }),
    ...SERIES.flatMap((series) => [
      svg('polyline', { class: `series ${series}`, points: points(series).join(' ') }),
      svg('circle', {
        class: series,
        cx: x(history.length - 1),
        cy: y(last[series]),
        r: 3.5,
        fill: 'currentColor',
      }),
    ]),
    svg('text', { x: LEFT, y: BOTTOM + 13 }, `epoch ${history[0].epoch}`),
  )
  if (history.length >= LEAST_EPOCHS / 2)
    chart.append(
      svg('text', { x: x(history.length - 1), y: BOTTOM + 13, 'text-anchor': 'end' }, `${last.epoch}`),
    )
  const mean = (series: Series): string =>
    percent(history.reduce((sum, entry) => sum + entry[series], 0) / history.length)
  const failed = failures.length > 0 ? ' Epochs in red failed.' : ''
  setText(byId('mean'), `On average ${mean('coordinated')} against ${mean('alone')}.${failed}`)
}
