import type { Picture } from '../picture.js'
import { byId, html, styled } from './dom.js'
import { tintsOf } from './tints.js'

/** More colours than this cannot be told apart, so they get no key. */
const MOST_TINTS = 10

const key = (text: string, tint: string, shape = ''): HTMLElement =>
  styled(html('li', { class: `key ${shape}` }, text), '--tint', tint)

export function drawLegend(picture: Picture): void {
  const { scope, field, badLinks, places } = picture
  const tints = [...tintsOf(picture)]
  const bad = scope === 'problem' ? 'broken hard constraint' : 'link down'
  const keys = [
    field && key('target, watched', 'var(--target)'),
    field && key(scope === 'own' ? 'not in its sector' : 'missed', 'var(--text)', 'hollow'),
    ...(tints.length > MOST_TINTS ? [] : tints.map(([value, tint]) => key(value, tint))),
    tints.length === 0 && key('peer, and its round', 'var(--busy)', 'hollow'),
    scope === 'own' && key('neighbour, choice unknown', 'var(--soft)', 'hollow'),
    key(scope === 'problem' ? 'shared constraint' : 'libp2p link', '#6a80a8', 'stroke'),
    badLinks.length > 0 && key(bad, 'var(--bad)', 'stroke'),
  ].filter((entry) => entry instanceof HTMLElement)
  byId('legend').replaceChildren(...(places.length > 0 ? keys : ['This graph is too large to draw.']))
}
