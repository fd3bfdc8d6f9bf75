// Input for javascript.gecko.  It leaves out its semicolons.
import { readFile } from "node:fs/promises"

class Tally {
  #counts = new Map()

  add(word) {
    this.#counts.set(word, (this.#counts.get(word) ?? 0) + 1)
  }

  *top(limit = 3) {
    yield* [...this.#counts].sort(([, a], [, b]) => b - a).slice(0, limit)
  }
}

export default async function report(path) {
  const tally = new Tally(), words = (await readFile(path, "utf8")).match(/\p{L}+/gu)
  words?.forEach(word => tally.add(word))
  for (const [word, count] of tally.top()) console.log(`${word}: ${100 * count / words.length}%`)
}
