/** The only ways in which the page makes elements. Text goes in as text nodes, so a name is never markup. */

type Attributes = Record<string, string | number>
type Child = Node | string

function fill<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value))
  element.append(...children)
  return element
}

export const html = (tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement =>
  fill(document.createElement(tag), attributes, children)

export const svg = (tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children)

export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement

/** Leaves equal text alone, which keeps a reader's selection. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text
}

/** Shows an element only if there is something to put in it. */
export function showIf<T>(id: string, content: T | null | false, draw?: (content: T) => void): void {
  byId(id).hidden = !content
  if (content) draw?.(content)
}

/** Through the style object: the page's policy forbids style attributes. */
export function styled<T extends HTMLElement | SVGElement>(element: T, property: string, value: string): T {
  element.style.setProperty(property, value)
  return element
}
