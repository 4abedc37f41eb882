import { ListBinder } from '../binders/collections/list.js';
import { JsonBinder } from '../binders/json.js';
import type { Properties } from '../core/values.js';
import { innermost, type PlannedBinder, type Schema } from '../engine/value-plan.js';
import { Sorting } from '../list-query/sorting.js';
import { JSON_TYPE } from '../sources/http/media-types.js';
import type { ApiParameter } from './api-metadata.js';
import type { Key } from './key.js';

/* The OpenAPI styles that make a client write each value in a way that we can read. */

const LIST_STYLES: Record<string, string | undefined> = {
  ',': 'form',
  ' ': 'spaceDelimited',
  '|': 'pipeDelimited',
};

/** For a query, path, header or cookie parameter. */
export function serialisation({ binder, schema, source }: Key): Partial<ApiParameter> {
  if (binder instanceof JsonBinder) return { content: { [JSON_TYPE]: { schema } } };
  if (binder instanceof Sorting) return { schema, style: 'form', explode: false };
  if (['entries', 'operators'].includes(binder.takes) && source === 'query') {
    return { schema, style: 'deepObject', explode: true };
  }
  if (!(binder instanceof ListBinder)) return { schema };

  const { separator } = binder;
  if (separator === undefined) {
    // A path cannot repeat a value, so a list that does not split on commas only has one item there.
    if (source === 'route') return { schema: schema.items as Schema };
    return source === 'header' ? { schema, style: 'simple' } : { schema, style: 'form', explode: true };
  }
  const isQuery = source === 'query' || source === 'cookie';
  const style = isQuery ? LIST_STYLES[separator] : separator === ',' ? 'simple' : undefined;
  if (style && (source !== 'cookie' || style === 'form')) return { schema, style, explode: false };
  return { schema: { type: 'string' }, description: `A list, separated by "${separator}".` };
}

export function holdsFile(binder: PlannedBinder): boolean {
  const { file, branches = [] } = innermost(binder);
  return file !== undefined || branches.some((branch) => branch.file);
}

function encodingOf({ binder }: Key): Properties | undefined {
  if (binder instanceof JsonBinder) {
    // Clients write an object as a JSON text part by default, which every upload interceptor lets through.
    return ['properties', 'entries'].includes(binder.inner.binder.takes)
      ? undefined
      : { contentType: JSON_TYPE };
  }
  if (holdsFile(binder)) return undefined;
  if (binder.takes === 'entries') return { style: 'deepObject', explode: true };
  // This is the default, but clients join items with commas unless it is stated.
  return binder.takes === 'items' ? { style: 'form', explode: true } : undefined;
}

/** For the fields of a form, if any of them needs one. */
export function formEncoding(keys: readonly Key[]): Properties | undefined {
  const entries = keys
    .map((key) => [key.name, encodingOf(key)] as const)
    .filter(([name, own]) => name && own);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
