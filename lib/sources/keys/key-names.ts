import type { Matching } from '../source.js';
import { splitKey } from './key-syntax.js';

const isSeparator = (char: string): boolean => char === '_' || char === '-';

/** Normalises a name for loose matching. It becomes lower case, and loses any `_` or `-` except at its ends. */
export function foldName(name: string): string {
  const lower = name.toLowerCase();
  let start = 0;
  let end = lower.length;
  while (start < end && isSeparator(lower[start])) start++;
  while (end > start && isSeparator(lower[end - 1])) end--;
  return lower.slice(0, start) + lower.slice(start, end).replace(/[_-]/g, '') + lower.slice(end);
}

/** The part that all keys for one name have in common, whatever their spelling and `:suffix`. */
export function stemOf(name: string): string {
  return name.toLowerCase().replace(/[_-]|:.*/gs, '');
}

function alike(a: string, b: string, matching: Matching): boolean {
  if (matching === 'exact') return a === b;
  return matching === 'loose' ? foldName(a) === foldName(b) : a.toLowerCase() === b.toLowerCase();
}

/** The names under which one value may be sent: its declared name first, then its aliases. */
export class KeyNames {
  readonly name: string;
  /** The names that are nested keys themselves, such as `page[size]`, segment by segment. */
  readonly paths: readonly (readonly KeyNames[])[];
  /** The stems of the keys that can be, or start with, one of these names. */
  readonly stems: readonly string[];
  /** The nested keys that belong to other values. If this value is `a` and another is `a.b`, this has `b`. */
  readonly ceded: (readonly KeyNames[])[] = [];
  /** The names of other values that differ from these only in spelling. */
  private lookalikes: readonly string[] | undefined;

  constructor(
    readonly all: readonly string[],
    /** Says in which sources a key such as `name:gte` also belongs to this value. */
    readonly suffixed: 'always' | 'in text' | false = false,
    /** The names whose dots and brackets stand for nested keys. */
    nested: readonly string[] = all,
  ) {
    this.name = all[0];
    const paths = nested.map((name) => splitKey(name)).filter((path) => path.length > 1);
    // `ids[]` is how some clients' documents spell the list `ids`.
    for (const path of paths) if (path.at(-1) === '') path.pop();
    this.paths = paths.map((path) =>
      path.map((segment, at) => new KeyNames([segment], at === path.length - 1 && suffixed, [])),
    );
    this.stems = [...new Set([...all, ...paths.map(([first]) => first)].map(stemOf))];
  }

  /** For a name from a request. Dots and brackets in it are ordinary characters. */
  static literal(name: string): KeyNames {
    return new KeyNames([name], false, []);
  }

  /** Stops these names from loosely matching the exact names of `other`. */
  keepApartFrom(other: KeyNames): void {
    if (!this.stems.some((stem) => other.stems.includes(stem))) return;
    const alikes = other.all.filter(
      (name) => !this.all.includes(name) && this.all.some((own) => alike(own, name, 'loose')),
    );
    if (alikes.length > 0) this.lookalikes = [...(this.lookalikes ?? []), ...alikes];
  }

  /** If `other` has a name that is nested inside one of these, leaves that key to `other`. */
  cedeTo(other: KeyNames): void {
    for (const path of other.paths) {
      for (const own of this.all.map((name) => splitKey(name))) {
        const isAbove = own.length < path.length && own.every((name, at) => path[at].matches(name, 'loose'));
        if (isAbove) this.ceded.push(path.slice(own.length));
      }
    }
  }

  /** Whether `key` is one of these names, with or without an operator. */
  owns(key: string, matching: Matching): boolean {
    return this.matches(key, matching) || this.suffixOf(key, matching) !== undefined;
  }

  matches(key: string, matching: Matching): boolean {
    if (this.all.includes(key)) return true;
    if (matching === 'exact' || this.lookalikes?.includes(key)) return false;
    return this.all.some((name) => alike(name, key, matching));
  }

  /** The operator of a key such as `name:gte`, if the key is one of this value's. */
  suffixOf(key: string, matching: Matching): string | undefined {
    const colon = this.suffixed ? key.indexOf(':') : -1;
    return colon !== -1 && this.matches(key.slice(0, colon), matching) ? key.slice(colon + 1) : undefined;
  }

  /** Returns the names that `key` could mean, if it loosely matches several and exactly matches none. */
  ambiguity(key: string, matching: Matching): string[] | undefined {
    if (!this.lookalikes || this.all.includes(key)) return undefined;
    const meanings = [...this.all, ...this.lookalikes].filter((name) => alike(name, key, matching));
    return meanings.some((name) => !this.all.includes(name)) ? meanings.sort() : undefined;
  }
}
