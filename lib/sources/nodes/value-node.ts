import type { Limits } from '../../core/limits.js';
import type { Refusal } from '../../errors/refusal.js';
import type { KeyNames } from '../keys/key-names.js';
import { joinKey, type KeyStyle } from '../keys/key-syntax.js';
import type { Source } from '../source.js';
import type { ReadLog } from './read-log.js';

/** Tells a node how a list binder wants its items. */
export interface ItemRules {
  /** The items in one text, or `undefined` if it is one item. */
  split(text: string, source: Source, hasBrackets?: boolean): string[] | undefined;
  /** Split before decoding, so that `%2C` stays in its item. */
  readonly keepEscaped: boolean;
  /** A JSON string may stand for the list. */
  readonly splitsJsonStrings: boolean;
  /** Any JSON value may stand for a list of one. */
  readonly takesSingle: boolean;
  /** Text under an index, as in `a[0]=1,2`, is split too. */
  readonly splitsIndexed: boolean;
  readonly keepsBlank: boolean;
  /** Whether an item has a key of this name. In XML, that distinguishes an item from a wrapper around items. */
  isItemKey(name: string, source: Source): boolean;
}

/** The part of a source that a parameter with no name reads. */
export type RootPart = 'value' | 'items' | 'keys';

/** The name that a model may declare for the text of an XML element. */
export const TEXT_KEY = '#text';

/** What was sent under one key. Every source is a tree of these, and binders see nothing else. */
export abstract class ValueNode {
  protected constructor(
    readonly source: Source,
    readonly parent: ValueNode | undefined,
    /** As the client spelled it. */
    readonly name: string | number,
    readonly keyStyle: KeyStyle,
  ) {}

  /** The full key. It is only built for an error. */
  get key(): string {
    return joinKey(this.parent?.key ?? '', this.name, this.keyStyle);
  }

  /** The scalars sent at this very key: text, JSON values, files, `KEY_ONLY`, or a `Refusal` for undecodable text. */
  abstract values(): readonly unknown[];

  abstract isNull(): boolean;

  /** Nothing but blank text was sent at this key and beneath it. */
  abstract isBlank(): boolean;

  /** It is blank, or a key with no `=`. */
  isEmpty(): boolean {
    return this.isBlank();
  }

  /** Whether it is `a[]=` or `a[]` alone, which is how a query or form sends an empty list. */
  isEmptyList(): boolean {
    return false;
  }

  abstract hasKeys(): boolean;

  /** What was sent has the shape of an object: no text of its own, and not a JSON array. */
  abstract isObject(): boolean;

  /** What was sent has the shape of several items. */
  abstract isList(): boolean;

  /** The names directly beneath this key, each once. */
  abstract keys(): string[];

  /** Everything sent under any of `names`, as one node. */
  abstract child(names: KeyNames, reads?: ReadLog): ValueNode | undefined;

  /** A node for each name beneath this key. */
  abstract children(keyStyle: KeyStyle): ValueNode[];

  /** Like `children`, but for values that cannot have keys, so `a.b=1` is returned as one name. */
  leaves(keyStyle: KeyStyle): ValueNode[] {
    return this.children(keyStyle);
  }

  /** Returns the same node, with its name in brackets. */
  asItem(): ValueNode {
    return this;
  }

  /** Returns a node in which an XML element's own text is under the key `#text`. */
  withTextKey(): ValueNode {
    return this;
  }

  /** This key's own values without the keys beneath it, if it has any. */
  abstract withoutKeys(): ValueNode | undefined;

  abstract items(rules: ItemRules, limits: Limits): ValueNode[] | Refusal;

  /** The `{ key, value }` items of a dictionary sent in that form, or `undefined` for any other form. */
  abstract pairs(): ValueNode[] | Refusal | undefined;

  /** The part of a root that a parameter with no name reads. */
  abstract rootPart(want: RootPart, reads?: ReadLog): ValueNode | undefined;

  /** Returns plain strings, arrays and objects. Anything unreadable is left out and reported to `onFlaw`. */
  abstract raw(limits: Limits, onFlaw?: (flaw: Refusal) => void): unknown;

  /** The nodes inside this key that nothing has read. */
  abstract unread(reads: ReadLog): ValueNode[];

  /** The names beneath this key that nothing has read. They count as read from now on. */
  abstract takeUnread(reads: ReadLog): string[];
}
