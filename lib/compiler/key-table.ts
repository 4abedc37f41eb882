import { FilterBinder } from '../binders/collections/filter.js';
import type { ModelPlan } from '../binders/models/model.js';
import type { Limits } from '../core/limits.js';
import { type BindingRequest, sentUrl } from '../core/request.js';
import { attempt } from '../core/values.js';
import type { PlannedBinder } from '../engine/value-plan.js';
import type { Entry } from '../sources/keys/entry.js';
import { stemOf } from '../sources/keys/key-names.js';
import { splitKey } from '../sources/keys/key-syntax.js';
import { bitOf, type PropertyMask } from './handover.js';

/** The texts that were sent, by property index. For a filter, operators and their texts alternate. */
export type Texts = (string | string[] | undefined)[];

interface KnownKey {
  readonly index: number;
  readonly operator: string | undefined;
  /** The key is a filter's name with no operator. The engine reads that one before the filter's other keys. */
  readonly hasNoOperator: boolean;
}

const BEYOND_PLAIN_ASCII = /[#\x80-\uffff]/;

/** The index of `char` from `start`, or else the length of `text`. */
function find(text: string, char: string, start: number): number {
  const at = text.indexOf(char, start);
  return at === -1 ? text.length : at;
}

function hexValue(char: number): number {
  if (char >= 48 && char <= 57) return char - 48;
  return (char | 32) >= 97 && (char | 32) <= 102 ? (char | 32) - 87 : 256;
}

/** Decodes a part of `url` as the engine would. Returns `undefined` for a bad escape, which the engine must report. */
function decoded(url: string, from: number, end: number): string | undefined {
  let text = '';
  let start = from;
  for (let at = from; at < end; at++) {
    const char = url.charCodeAt(at);
    if (char !== 37 /* % */ && char !== 43 /* + */) continue;
    if (char === 37 && at + 2 >= end) return undefined;
    const byte = char === 43 ? 32 : hexValue(url.charCodeAt(at + 1)) * 16 + hexValue(url.charCodeAt(at + 2));
    if (byte >= 128) return attempt(() => decodeURIComponent(url.slice(from, end).replaceAll('+', ' ')));
    text += url.slice(start, at) + String.fromCharCode(byte);
    if (char === 37) at += 2;
    start = at + 1;
  }
  return text + url.slice(start, end);
}

/** Assigns the keys of a request to a model's properties. A key in any other spelling is left to the engine. */
export class KeyTable {
  private readonly known = new Map<string, KnownKey>();
  private readonly byStem = new Map<string, PropertyMask>();
  private readonly count: number;

  /** `isRead` says whether compiled code converts a property's texts. */
  constructor(
    { parts }: ModelPlan,
    isRead: (index: number) => boolean,
    private readonly limits: Limits,
  ) {
    this.count = parts.length;
    const owners = new Map<string, number>();
    parts.forEach(({ names }, index) => {
      for (const stem of names!.stems) {
        this.byStem.set(stem, (this.byStem.get(stem) ?? 0) | bitOf(index));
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
  propertiesFor(name: string): PropertyMask {
    return this.byStem.get(stemOf(name)) ?? 0;
  }

  /** Fills in `texts`, if given. Returns the properties that the engine must bind, or `undefined` if it must do all. */
  readUrl(request: BindingRequest, texts: Texts | undefined): PropertyMask | undefined {
    const url = sentUrl(request);
    if (url === undefined) return request.query === undefined ? 0 : undefined;
    const start = url.indexOf('?');
    if (start === -1) return 0;
    return BEYOND_PLAIN_ASCII.test(url) ? undefined : this.readQuery(url, start + 1, texts);
  }

  private readQuery(url: string, start: number, texts: Texts | undefined): PropertyMask | undefined {
    let forEngine = 0;
    let fields = 0;
    // We only search for each of these again once we have passed it, which keeps the loop linear.
    let equals = -1;
    let percent = -1;
    let plus = -1;
    for (let from = start, end: number; from < url.length; from = end + 1) {
      end = find(url, '&', from);
      if (end === from) continue;
      if (++fields > this.limits.maxKeys) return undefined;
      if (equals < from) equals = find(url, '=', from);
      if (percent < from) percent = find(url, '%', from);
      if (plus < from) plus = find(url, '+', from);

      const keyEnd = Math.min(equals, end);
      const escape = Math.min(percent, plus);
      const key = escape < keyEnd ? decoded(url, from, keyEnd) : url.slice(from, keyEnd);
      if (key === undefined) return undefined;
      const known = this.known.get(key);
      if (known) {
        const text = escape < end ? decoded(url, keyEnd + 1, end) : url.slice(keyEnd + 1, end);
        forEngine |= this.put(known, equals < end ? text : undefined, texts);
      } else {
        const segments = splitKey(key, this.limits.maxDepth);
        if (segments.length > this.limits.maxDepth) return undefined;
        forEngine |= this.propertiesFor(segments[0]);
      }
    }
    return forEngine;
  }

  /** Reads the keys of a form, or of a query that the engine has parsed. */
  readEntries(entries: readonly Entry[], texts: Texts): PropertyMask {
    let forEngine = 0;
    for (const { name, value, kind } of entries) {
      const known = kind === 'key' && typeof value === 'string' ? this.known.get(name) : undefined;
      forEngine |= known ? this.put(known, value as string, texts) : this.propertiesFor(name);
    }
    return forEngine;
  }

  private add(name: string, index: number, binder: PlannedBinder): void {
    const isPlain = (text: string): boolean => /^[\w$-]+$/.test(text);
    if (!isPlain(name)) return;
    if (!(binder instanceof FilterBinder)) {
      return void this.known.set(name, { index, operator: undefined, hasNoOperator: false });
    }
    for (const operator of [...binder.operators.keys()].filter(isPlain)) {
      this.known.set(`${name}:${operator}`, { index, operator, hasNoOperator: false });
      if (operator === 'eq') this.known.set(name, { index, operator, hasNoOperator: true });
    }
  }

  private put(
    { index, operator, hasNoOperator }: KnownKey,
    text: string | undefined,
    texts: Texts | undefined,
  ): PropertyMask {
    const earlier = texts?.[index];
    if (!texts || text === undefined || (hasNoOperator && earlier !== undefined)) return bitOf(index);
    if (earlier === undefined) texts[index] = operator === undefined ? text : [operator, text];
    else if (typeof earlier === 'string') texts[index] = [earlier, text];
    else if (operator === undefined) earlier.push(text);
    else earlier.push(operator, text);
    return 0;
  }
}
