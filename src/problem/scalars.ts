const DECIMAL = /^[-+]?(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i
const INFINITE = /^[-+]?(?:\.inf|inf|infinity)$/i
const TRUE = /^(?:true|True|TRUE|yes|Yes|YES|on|On|ON)$/
const FALSE = /^(?:false|False|FALSE|no|No|NO|off|Off|OFF)$/

/** A finite decimal number. YAML 1.1 would also read `010` as 8 and `9:30` as 570, which no one means. */
export function parseDecimal(text: string): number | undefined {
  const value = DECIMAL.test(text) ? Number(text.replaceAll('_', '')) : Number.NaN
  return Number.isFinite(value) ? value + 0 : undefined
}

/** A decimal number, or infinity as YAML, Python or XCSP spell it. */
export function parseNumber(text: string): number | undefined {
  if (INFINITE.test(text)) return text.startsWith('-') ? -Infinity : Infinity
  return parseDecimal(text)
}

/** The words that pyDCOP's YAML reader takes for booleans: `y` and `n` are not among them. */
export function parseBoolean(text: string): boolean | undefined {
  if (TRUE.test(text)) return true
  return FALSE.test(text) ? false : undefined
}

/** Text for a message: quoted, on one line, and cut short. */
export function quote(text: string): string {
  const longest = 80
  return JSON.stringify(text.length > longest ? `${text.slice(0, longest)}…` : text)
}
