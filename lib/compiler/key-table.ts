import { FilterBinder } from '../binders/collections/filter.js';
import type { ModelPlan } from '../binders/models/model.js';
import type { PlannedBinder } from '../engine/value-plan.js';
import type { Limits } from '../limits.js';
import type { Entry } from '../sources/keys/entry.js';
import { stemOf } from '../sources/keys/key-names.js';
import { splitKey } from '../sources/keys/key-syntax.js';
import { doubtOf, type Doubts } from './handover.js';

/** By property: its one text, its several texts, or for a filter each operator followed by its text. */
export type Texts = (string | string[] | undefined)[];

interface KnownKey {
  readonly index: number;
  readonly operator: string | undefined;
  /** It is a filter's name alone, which the engine reads before the filter's other keys. */
  readonly isBare: boolean;
}

/** What `decodeUtf8` gives for ASCII, or `undefined` where the engine must judge. */
function decoded(text: string): string | undefined {
  let spaced = '';
  let start = 0;
  for (let plus = text.indexOf('+'); plus !== -1; plus = text.indexOf('+', start)) {
    spaced += `${text.slice(start, plus)} `;
    start = plus + 1;
  }
  spaced += text.slice(start);
  try {
    return text.includes('%') ? decodeURIComponent(spaced) : spaced;
  } catch {
    return undefined;
  }
}

/** Sorts the keys of a request to the properties of one model. A key that is not exactly a declared one casts doubt. */
export class KeyTable {
  private readonly known = new Map<string, KnownKey>();
  private readonly byStem = new Map<string, Doubts>();
  private readonly count: number;

  /** `isRead` tells the properties whose texts compiled code converts. */
  constructor(
    { parts }: ModelPlan,
    isRead: (index: number) => boolean,
    private readonly limits: Limits,
  ) {
    this.count = parts.length;
    const owners = new Map<string, number>();
    parts.forEach(({ names }, index) => {
      for (const stem of names!.stems) {
        this.byStem.set(stem, (this.byStem.get(stem) ?? 0) | doubtOf(index));
        owners.set(stem, (owners.get(stem) ?? 0) + 1);
      }
    });
    parts.forEach((plan, index) => {
      const { all, stems } = plan.names!;
      if (!isRead(index) || stems.some((stem) => owners.get(stem) !== 1)) return;
      for (const name of all) this.add(name, index, plan.binder);
    });
  }

  newTexts(): Texts {
    return new Array<undefined>(this.count);
  }

  /** The properties that a key of this name may belong to. */
  doubtsOf(name: string): Doubts {
    return this.byStem.get(stemOf(name)) ?? 0;
  }

  /** Reads the query of `url` from `start`. Without `texts` it only finds doubts. `undefined` if the engine must read it all. */
  readQuery(url: string, start: number, texts: Texts | undefined): Doubts | undefined {
    let doubts = 0;
    let fields = 0;
    for (let at = start; at < url.length; at++) {
      const from = at;
      let equals = -1;
      let lastEscape = -1;
      let isKeyEscaped = false;
      for (; at < url.length; at++) {
        const char = url.charCodeAt(at);
        if (char > 61 && char < 128) continue;
        if (char === 38 /* & */) break;
        if (char === 61 /* = */ && equals === -1) {
          equals = at;
          isKeyEscaped = lastEscape !== -1;
        } else if (char === 37 /* % */ || char === 43 /* + */) lastEscape = at;
        else if (char === 35 /* # */ || char >= 128) return undefined;
      }
      if (at === from) continue;
      if (++fields > this.limits.maxKeys) return undefined;

      const sentKey = url.slice(from, equals === -1 ? at : equals);
      const key = isKeyEscaped || equals === -1 ? decoded(sentKey) : sentKey;
      if (key === undefined) return undefined;
      const known = this.known.get(key);
      if (known) {
        const sent = equals === -1 ? undefined : url.slice(equals + 1, at);
        doubts |= this.put(known, sent !== undefined && lastEscape > equals ? decoded(sent) : sent, texts);
      } else {
        const segments = splitKey(key, this.limits.maxDepth);
        if (segments.length > this.limits.maxDepth) return undefined;
        doubts |= this.doubtsOf(segments[0]);
      }
    }
    return doubts;
  }

  /** Reads the keys of a form, or of a query that the engine has parsed. */
  readEntries(entries: readonly Entry[], texts: Texts): Doubts {
    let doubts = 0;
    for (const { name, value, kind } of entries) {
      const known = kind === 'key' && typeof value === 'string' ? this.known.get(name) : undefined;
      doubts |= known ? this.put(known, value as string, texts) : this.doubtsOf(name);
    }
    return doubts;
  }

  private add(name: string, index: number, binder: PlannedBinder): void {
    const isPlain = (text: string): boolean => /^[\w$-]+$/.test(text);
    if (!isPlain(name)) return;
    if (!(binder instanceof FilterBinder))
      return void this.known.set(name, { index, operator: undefined, isBare: false });
    for (const operator of [...binder.operators.keys()].filter(isPlain)) {
      this.known.set(`${name}:${operator}`, { index, operator, isBare: false });
      if (operator === 'eq') this.known.set(name, { index, operator, isBare: true });
    }
  }

  private put(
    { index, operator, isBare }: KnownKey,
    text: string | undefined,
    texts: Texts | undefined,
  ): Doubts {
    const earlier = texts?.[index];
    if (!texts || text === undefined || (isBare && earlier !== undefined)) return doubtOf(index);
    if (earlier === undefined) texts[index] = operator === undefined ? text : [operator, text];
    else if (typeof earlier === 'string') texts[index] = [earlier, text];
    else if (operator === undefined) earlier.push(text);
    else earlier.push(operator, text);
    return 0;
  }
}
