import { isDeepStrictEqual } from 'node:util';
import type { Limits } from '../../core/limits.js';
import { cached } from '../../core/values.js';
import { Refusal } from '../../errors/refusal.js';
import { Entry, KEY_ONLY } from '../keys/entry.js';
import { compareIndices, isIndex, splitKey } from '../keys/key-syntax.js';
import { type Leaf, parsedEntries } from './parsed-fields.js';
import type { SentField } from './sent-fields.js';

/*
 * Middleware and guards see the form as the adapter's parser produced it, and they may change it. We bind their version
 * if they did, and otherwise what the client sent. The two differ even if nobody changed anything: `qs` renumbers
 * indices, and parses `rows[0].id=1` as `rows: ['1']`. But every parser keeps each text and the names on the path to
 * it, so we compare those.
 */

const LOST_KEY = new Refusal('keyLostByParser');
const UNSEEN = new Refusal('valueLostByParser');

/** Matches the keys that every parser keeps intact: a name, followed only by pairs of brackets. */
const REGULAR_KEY = /^(?:[^[\].][^[\]]*|\[[^[\].]+\])(?:\[[^[\]]*\])*$/;

/** Matches the key of a row's field, once its indices have been replaced with 0. */
const ROW_STYLE = /^[^[\].\d][^[\].]*(?:\[[^[\]]+\])*\[0\]\[[^[\]\d][^[\]]*\]$/;

/** A text and the segments of its key. */
interface Placed {
  readonly segments: readonly string[];
  readonly text: string;
}

/** The texts whose keys have the same names, ignoring indices. */
interface Group {
  readonly head: string;
  readonly parsed: Placed[];
  readonly sent: Placed[];
  readonly parsedTexts: Set<string>;
  /** Maps a value as the adapter decoded it to the value as we decode it. */
  readonly originals: Map<string, Leaf>;
  /** The keys without their indices. Parsers order a mix of styles, as in `a=1&a[]=2`, in ways of their own. */
  readonly styles: Set<string>;
}

/** The texts whose keys have the same first name. If a parser cut a key short, we look for its text among these. */
interface Head {
  readonly parsedTexts: Set<string>;
  readonly cutTexts: string[];
  readonly cut: Set<string>;
}

const isName = (segment: string): boolean => segment !== '' && !isIndex(segment);
const headOf = ([first]: readonly string[]): string => (isName(first) ? first : '');
const pathOf = (segments: readonly string[]): string =>
  JSON.stringify([headOf(segments), ...segments.slice(1).filter(isName)]);

function byIndices(left: Placed, right: Placed): number {
  const [a, b] = [left.segments.filter(isIndex), right.segments.filter(isIndex)];
  for (let at = 0; at < a.length && at < b.length; at++) {
    const order = compareIndices(a[at], b[at]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

const inOrder = (placed: Placed[]): string[] => placed.sort(byIndices).map(({ text }) => text);

/** The row that a text is in, as in `rows[7]` of `rows[7][id]`. */
const rowOf = ({ segments }: Placed): string =>
  JSON.stringify(segments.slice(0, segments.findLastIndex(isName)));

/** Whether the same texts share a row, and the rows have the same order, however they were renumbered. */
function haveSameRows(groups: readonly Group[]): boolean {
  const rows = new Map<string, [sent: Placed, parsed: Placed]>();
  for (const { sent, parsed } of groups) {
    for (const [at, own] of sent.entries()) {
      const [, first] = cached(rows, rowOf(own), () => [own, parsed[at]]);
      if (rowOf(first) !== rowOf(parsed[at])) return false;
    }
  }
  const inRow = (placed: Placed): Placed => ({ ...placed, segments: JSON.parse(rowOf(placed)) as string[] });
  const pairs = [...rows.values()].map((pair) => pair.map(inRow)).sort(([a], [b]) => byIndices(a, b));
  const previous = new Map<string, Placed>();
  return pairs.every(([sent, parsed]) => {
    const list = pathOf(sent.segments);
    const before = previous.get(list);
    previous.set(list, parsed);
    return !before || byIndices(before, parsed) < 0;
  });
}

/** Returns `all` without `some`, or `undefined` if any of `some` is not in `all`. */
function without(all: readonly Placed[], some: readonly Placed[]): string[] | undefined {
  const counts = new Map<string, number>();
  for (const { text } of some) counts.set(text, (counts.get(text) ?? 0) + 1);
  const rest = all.filter(({ text }) => counts.set(text, (counts.get(text) ?? 0) - 1).get(text)! < 0);
  return rest.length === all.length - some.length ? rest.map(({ text }) => text) : undefined;
}

/** The first name of a key as `qs` reads it: the text before the first bracket, or else inside it. */
function firstName(key: string): string {
  if (!key.startsWith('[')) return key.split('[', 1)[0];
  for (let at = 0, depth = 0; at < key.length; at++) {
    depth += Number(key[at] === '[') - Number(key[at] === ']');
    if (depth === 0) return key.slice(1, at);
  }
  return key;
}

function lastOf(entry: Entry): Entry {
  return entry.children ? lastOf(entry.children[0]) : entry;
}

const hasMarkup = (value: unknown): boolean => typeof value === 'string' && /[<>]/.test(value);

/** Returns an error entry for a field that the app's middleware has not seen in the form that we would bind. */
function unseenEntry({ entry, key }: SentField, maxDepth: number): Entry {
  return Entry.forKey(key, maxDepth, UNSEEN) ?? entry;
}

class Comparison {
  private readonly groups = new Map<string, Group>();
  private readonly heads = new Map<string, Head>();
  private hasDifference = false;
  /** Errors for the fields that the app's version has under another key. */
  readonly misread: Entry[] = [];

  constructor(private readonly parsed: object) {}

  isChanged(): boolean {
    if (this.hasDifference) return true;
    const leftovers = new Map<string, string[][]>();
    const inRows: Group[] = [];
    for (const group of this.groups.values()) {
      const { head, parsed, sent, styles } = group;
      const rest = without(parsed, sent);
      const hasOrder = styles.size === 1 && rest?.length === 0;
      if (!rest || (hasOrder && !isDeepStrictEqual(inOrder(parsed), inOrder(sent)))) return true;
      if (hasOrder && ROW_STYLE.test([...styles][0])) inRows.push(group);
      cached(leftovers, head, () => []).push(rest);
    }
    return (
      !haveSameRows(inRows) ||
      [...this.heads].some(
        ([head, { cutTexts }]) => !isDeepStrictEqual(cutTexts.sort(), leftovers.get(head)!.flat().sort()),
      )
    );
  }

  addParsed(segments: readonly string[], value: unknown): undefined {
    if (typeof value !== 'string') return void (this.hasDifference = true);
    const head = headOf(segments);
    const group = cached(this.groups, pathOf(segments), (): Group => {
      return { head, parsed: [], sent: [], parsedTexts: new Set(), originals: new Map(), styles: new Set() };
    });
    group.parsed.push({ segments, text: value });
    group.parsedTexts.add(value);
    cached(this.heads, head, (): Head => ({
      parsedTexts: new Set(),
      cutTexts: [],
      cut: new Set(),
    })).parsedTexts.add(value);
  }

  /** Adds a field that the client sent. Returns the entry to bind if the app has changed nothing. */
  addSent(field: SentField, maxDepth: number): Entry {
    const own = lastOf(field.entry);
    const ours = own.value === KEY_ONLY ? '' : own.value;
    const match = this.match(field, ours);
    const found = match ?? (field.misread && this.match(field.misread, undefined));
    if (!found) {
      // Parsers drop these, so their absence is not the app's doing.
      this.hasDifference ||= field.key !== '' && !field.key.split(/[[\]]/).includes('__proto__');
      return field.entry;
    }

    const { place, segments, text } = found;
    const refused = (): Entry => unseenEntry(field, maxDepth);
    if (!match || (text === '' && ours !== '')) this.misread.push(refused());
    // A parser that meets a bad escape or a strange charset does not decode the text, so a sanitiser saw no markup.
    const isHidden = !match || (text !== ours && (/%3[ce]/i.test(text) || !hasMarkup(text)));
    const hidesMarkup = hasMarkup(ours) && isHidden;
    if ('cut' in place) {
      place.cutTexts.push(text);
      place.cut.add(text);
    } else {
      place.sent.push({ segments, text });
      place.styles.add(field.key.replace(/\d+/g, '0'));
      place.originals.set(text, hidesMarkup ? { value: UNSEEN } : own);
    }
    return hidesMarkup ? refused() : field.entry;
  }

  /** Returns our own decoding of a text that the app has not changed. */
  original(segments: readonly string[], value: unknown): Leaf | undefined {
    const own = this.groups.get(pathOf(segments))?.originals.get(value as string);
    return (
      own ?? (this.heads.get(headOf(segments))?.cut.has(value as string) ? { value: LOST_KEY } : undefined)
    );
  }

  /** Finds where the parser put a field, and how it decoded the text. */
  private match(
    field: SentField,
    ours: unknown,
  ): { place: Group | Head; segments: string[]; text: string } | undefined {
    const found =
      this.find(field.key) ??
      field
        .otherKeys()
        .map((key) => this.find(key))
        .find(Boolean);
    const isThere = (text: unknown): text is string => found?.place.parsedTexts.has(text as string) ?? false;
    const text = isThere(ours) ? ours : field.otherTexts().find(isThere);
    return found && text !== undefined ? { ...found, text } : undefined;
  }

  private find(key: string): { place: Group | Head; segments: string[] } | undefined {
    const isWhole = Object.hasOwn(this.parsed, key) || REGULAR_KEY.test(key);
    const segments = splitKey(isWhole ? key : firstName(key));
    const place = isWhole ? this.groups.get(pathOf(segments)) : this.heads.get(headOf(segments));
    return place && (isWhole || key !== '') ? { place, segments } : undefined;
  }
}

/** Nest 10 parses Fastify's forms with `node:querystring`, which silently stops after this many fields. */
const PARSER_MAX_FIELDS = 1000;

/** The parser never reached this field, so no sanitiser has seen it. It is refused if it contains markup. */
function unparsedEntry(field: SentField, maxDepth: number): Entry {
  return hasMarkup(lastOf(field.entry).value) ? unseenEntry(field, maxDepth) : field.entry;
}

/** Returns all fields, if `parsed` only has the first ones because its parser stopped there. */
function pastParserLimit(fields: readonly SentField[], parsed: object, limits: Limits): Entry[] | undefined {
  if (fields.length <= PARSER_MAX_FIELDS) return undefined;
  const { entries, isChanged } = changedEntries(fields.slice(0, PARSER_MAX_FIELDS), parsed, limits);
  if (isChanged || entries instanceof Refusal) return undefined;
  return entries.concat(
    fields.slice(PARSER_MAX_FIELDS).map((field) => unparsedEntry(field, limits.maxDepth)),
  );
}

/** Returns the fields as they were sent if the app has not changed `parsed`, and otherwise the app's version. */
export function changedEntries(
  fields: readonly SentField[],
  parsed: object,
  limits: Limits,
): { entries: Entry[] | Refusal; isChanged: boolean } {
  const comparison = new Comparison(parsed);
  const walked = parsedEntries(parsed, limits, (segments, value) => comparison.addParsed(segments, value));
  if (walked instanceof Refusal) return { entries: walked, isChanged: true };

  const sent = fields.map((field) => comparison.addSent(field, limits.maxDepth));
  const unchanged = comparison.isChanged() ? pastParserLimit(fields, parsed, limits) : sent;
  if (unchanged) return { entries: unchanged, isChanged: false };
  const entries = parsedEntries(parsed, limits, (segments, value) => comparison.original(segments, value));
  return {
    entries: entries instanceof Refusal ? entries : entries.concat(comparison.misread),
    isChanged: true,
  };
}
