/** Below this length, an index costs more than it saves. */
const LONG = 100;

/** An array whose `indexOf` takes constant time. `map` and `filter` return this class too. */
class IndexedList extends Array<unknown> {
  #firstPositions: Map<unknown, number> | undefined;

  override indexOf(item: unknown, from?: number): number {
    this.#firstPositions ??= this.reduceRight<Map<unknown, number>>(
      (all, own, at) => all.set(own, at),
      new Map(),
    );
    const known = from === undefined ? this.#firstPositions.get(item) : undefined;
    if (known !== undefined && this[known] === item) return known;
    // `indexOf` never finds NaN.
    return Number.isNaN(item) ? -1 : super.indexOf(item, from);
  }
}

/**
 * `@ArrayUnique` calls `indexOf` for every item, which takes quadratic time. For a long list this returns a copy with
 * a faster `indexOf`. The rule still gives the verdict, so it does not matter whose rule has that name.
 */
export function withFastIndexOf(value: unknown): unknown {
  return Array.isArray(value) && value.length > LONG ? IndexedList.from(value) : value;
}
