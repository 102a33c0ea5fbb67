import { InputError } from './errors.js'
import type { Problem } from './model.js'
import { readPydcop } from './pydcop.js'
import { readSource, type Source } from './source.js'
import { parseYaml } from './yaml.js'

export interface LoadOptions {
  /** How many colours a DIMACS graph may use. */
  colours?: number
}

/** Reads a problem from files; `-` is standard input. */
export async function loadProblem(paths: string | string[], options: LoadOptions = {}): Promise<Problem> {
  const sources: Source[] = []
  for (const path of [paths].flat()) sources.push(await readSource(path))
  return parseProblem(sources, options)
}

export function parseProblem(sources: Source[], _options: LoadOptions = {}): Problem {
  if (sources.length === 0) throw new InputError('name a problem file')
  return readPydcop(sources.map(parseYaml))
}
