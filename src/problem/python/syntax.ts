import { parser } from '@lezer/python'
import { count, MAX_EXPRESSION_LENGTH, MAX_NESTING } from '../limits.js'
import { quote } from '../scalars.js'
import { fail, PythonError } from './values.js'

/** A node of the syntax tree, without comments. `line` counts from 0. */
export interface Syntax {
  type: string
  text: string
  line: number
  children: Syntax[]
}

/**
 * Nested operators become the flat children of one `Operation`, to be grouped again by Python's rules.
 * The grammar is made for editors: it reads `not a or b` as `not (a or b)`, and does not chain `a < b < c`.
 */
const OPERATIONS = new Set(['BinaryExpression', 'UnaryExpression', 'ConditionalExpression'])
/** A string, which is kept, or a float such as `1.`, which the grammar lacks. */
const BARE_POINT = /('(?:\\.|[^'\\\n])*'?|"(?:\\.|[^"\\\n])*"?)|(?<![\w.])(\d+)\.(?!\d)/g

export function parsePython(code: string): Syntax {
  if (code.length > MAX_EXPRESSION_LENGTH) {
    fail(`the expression is longer than the limit of ${count(MAX_EXPRESSION_LENGTH)} characters`)
  }
  const text = `${code.replace(/^[ \t]+/, '').replace(BARE_POINT, (_, string, digits) => string ?? `${digits}.0`)}\n`
  const root: Syntax = { type: 'Root', text, line: 0, children: [] }
  const open = [{ node: root, depth: 0 }]
  let line = 0
  let lineEnd = text.indexOf('\n')
  parser.parse(text).iterate({
    enter({ type, from, to }): boolean {
      for (; lineEnd < from && lineEnd < text.length - 1; line++) lineEnd = text.indexOf('\n', lineEnd + 1)
      if (type.isError) {
        const rest = text.slice(from, lineEnd).trim()
        throw new PythonError(
          `not valid Python ${rest === '' ? 'at the end of the line' : `at ${quote(rest)}`}`,
          line,
        )
      }
      if (type.name === 'Comment') return false
      const parent = open[open.length - 1]
      const isOperation = OPERATIONS.has(type.name)
      if (isOperation && parent.node.type === 'Operation') {
        open.push(parent)
        return true
      }
      checkNesting(parent.depth, line)
      const node = {
        type: isOperation ? 'Operation' : type.name,
        text: text.slice(from, to),
        line,
        children: [],
      }
      parent.node.children.push(node)
      open.push({ node, depth: parent.depth + 1 })
      return true
    },
    leave(): void {
      open.pop()
    },
  })
  return root.children[0]
}

export function checkNesting(depth: number, line: number): void {
  if (depth > MAX_NESTING) {
    throw new PythonError(`the expression is nested deeper than the limit of ${MAX_NESTING} levels`, line)
  }
}

export function unsupported({ text, line }: Syntax): never {
  throw new PythonError(`${quote(text.trim().split('\n')[0])} is outside the Python that pmaxsum reads`, line)
}

/** The runs of nodes between separators of one type. A trailing separator is allowed. */
export function splitAt(nodes: Syntax[], separator: string): Syntax[][] {
  const runs: Syntax[][] = [[]]
  for (const node of nodes) {
    if (node.type === separator) runs.push([])
    else runs[runs.length - 1].push(node)
  }
  return runs[runs.length - 1].length === 0 ? runs.slice(0, -1) : runs
}
