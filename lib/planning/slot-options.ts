import type { BindOptions } from '../binders/binder.js';
import { slotsIn, type Shape, type Slot, type SourceList } from '../binders/slot.js';
import { listChoices } from '../errors/messages.js';
import { KeyNames } from '../sources/key-names.js';
import { isPlainObject, toArray } from '../values.js';
import { mistake, type Site } from './site.js';

/** The shape of the values in a list, a dictionary or JSON text. */
export function innermost(shape: Shape): Shape {
  const isWrapper = ['list', 'dictionary', 'json', 'transformed'].includes(shape.kind);
  return isWrapper ? innermost(slotsIn(shape)[0].binder.shape) : shape;
}

export function namesOf(site: Site, shape: Shape): KeyNames | undefined {
  const { name, aliases = [] } = site.options;
  if (aliases.some((alias) => typeof alias !== 'string' || alias === '')) {
    mistake(site, 'an alias is empty. Remove it');
  }
  if (name) return new KeyNames([...new Set([name, ...aliases])], shape.kind === 'filter');
  if (aliases.length > 0) mistake(site, "it has aliases but no name. Give it one, as in @FromQuery('name')");
  return undefined;
}

export function sourcesOf(site: Site, shape: Shape, known: readonly string[]): SourceList | undefined {
  const holdsFiles = site.role !== 'item' && innermost(shape).kind === 'file';
  const from = site.options.from ?? (holdsFiles ? 'file' : undefined);
  if (from === undefined) return undefined;

  const names = [...new Set(toArray(from))];
  const unknown = names.length === 0 ? '' : names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    mistake(
      site,
      `the source "${unknown}" is not known. Use ${listChoices(known)}, or add it to the module's customSources`,
    );
  }
  if (holdsFiles && names.join() !== 'file') mistake(site, 'file() reads uploads only. Use @FromFile()');
  if (names.join() === 'file' && innermost(shape).kind === 'scalar') {
    mistake(site, 'its binder cannot read an upload. Use file()');
  }
  return { names, isDefault: false };
}

/** Each request gets its own copy, so that a handler that changes a default does not change it for the next. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (value instanceof Date || value instanceof Map || value instanceof Set) {
    return new (value.constructor as new (from: unknown) => unknown)(value);
  }
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copyOf(member)]));
}

export function defaultOf({ default: fallback }: BindOptions): Slot['makeDefault'] {
  if (fallback === undefined) return undefined;
  return typeof fallback === 'function' ? (fallback as () => unknown) : () => copyOf(fallback);
}

export function requiredOf(site: Site): Slot['required'] {
  const { required } = site.options;
  const status = typeof required === 'object' ? required.status : undefined;
  if (status !== undefined && !(Number.isInteger(status) && status >= 400 && status <= 599)) {
    mistake(site, `the required status ${status} is not an error status. Use one such as 404`);
  }
  return required === true ? {} : required || undefined;
}

const OWN_NAMESPACE = ['header', 'cookie', 'session', 'user', 'file'];

/** Whether one key could reach both slots. */
export function shareSources(a: Slot, b: Slot): boolean {
  const [left, right] = [a.from?.names, b.from?.names];
  if (left && right) return left.some((name) => right.includes(name));
  return !(left ?? right)?.every((name) => OWN_NAMESPACE.includes(name));
}

/** Makes sure that a key spelled exactly like one slot's name does not loosely match another's. */
export function keepNamesApart(slots: readonly Slot[]): void {
  for (const slot of slots) {
    for (const other of slots) {
      if (other !== slot && other.names && shareSources(slot, other)) slot.names?.keepApartFrom(other.names);
    }
  }
}
