/** The two-sample Kolmogorov–Smirnov test at the 0.1% level. The samples are seeded, so its verdict never varies. */
export function sameDistribution(a, b) {
  if (Math.min(a.length, b.length) < 50) throw new Error('too few samples to tell')
  const below = (sample, x) => sample.filter((value) => value <= x).length / sample.length
  const distance = Math.max(...[...a, ...b].map((x) => Math.abs(below(a, x) - below(b, x))))
  return distance < 1.95 * Math.sqrt(1 / a.length + 1 / b.length)
}
