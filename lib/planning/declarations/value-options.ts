import { isPlainObject, toArray } from '../../core/values.js';
import type { BindOptions, UnknownKeys } from '../../engine/binder.js';
import type { PlannedBinder, SourceList, ValuePlan } from '../../engine/value-plan.js';
import { innermost, namesFor } from '../../engine/value-plan.js';
import { listChoices } from '../../errors/messages.js';
import type { KeyNames } from '../../sources/keys/key-names.js';
import { type DeclaredValue, mistake } from './declared-value.js';

export function namesOf(
  declared: DeclaredValue,
  binder: PlannedBinder,
  more: readonly string[] = [],
): KeyNames | undefined {
  const { name, aliases = [] } = declared.options;
  if (aliases.some((alias) => typeof alias !== 'string' || alias === '')) {
    mistake(declared, 'an alias is empty. Remove it');
  }
  if (name) return namesFor(binder, [name, ...aliases, ...more]);
  if (aliases.length > 0) {
    mistake(declared, "it has aliases but no name. Give it one, as in @FromQuery('name')");
  }
  return undefined;
}

export function sourcesOf(
  declared: DeclaredValue,
  binder: PlannedBinder,
  known: readonly string[],
): SourceList | undefined {
  const holdsFiles = declared.role !== 'item' && innermost(binder).takes === 'file';
  const from =
    declared.options.from ??
    (holdsFiles ? 'file' : declared.role === 'parameter' ? binder.defaultSource : undefined);
  if (from === undefined) return undefined;

  const names = [...new Set(toArray(from))];
  const unknown = names.length === 0 ? '' : names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    mistake(
      declared,
      `the source "${unknown}" is not known. Use ${listChoices(known)}, or add it to the module's customSources`,
    );
  }
  const isEntireBody =
    names.join() === 'body' && binder.file && declared.role === 'parameter' && !declared.options.name;
  if (holdsFiles && names.join() !== 'file' && !isEntireBody) {
    mistake(declared, 'file() reads uploads only. Use @FromFile()');
  }
  if (names.join() === 'file' && innermost(binder).takes === 'value' && !binder.readsUploads) {
    mistake(declared, 'its binder cannot read an upload. Use file()');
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

export function defaultOf({ default: fallback }: BindOptions): ValuePlan['makeDefault'] {
  if (fallback === undefined) return undefined;
  return typeof fallback === 'function' ? (fallback as () => unknown) : () => copyOf(fallback);
}

export function isErrorStatus(status: number): boolean {
  return Number.isInteger(status) && status >= 400 && status <= 599;
}

export const UNKNOWN_KEYS: readonly UnknownKeys[] = ['keep', 'ignore', 'reject'];

export function checkUnknownKeysOption(declared: DeclaredValue): void {
  const { unknownKeys } = declared.options;
  if (unknownKeys === undefined || UNKNOWN_KEYS.includes(unknownKeys)) return;
  mistake(declared, `unknownKeys is "${unknownKeys}". Use ${listChoices(UNKNOWN_KEYS)}`);
}

export function requiredOf(declared: DeclaredValue): ValuePlan['required'] {
  const { required } = declared.options;
  const status = typeof required === 'object' ? required.status : undefined;
  if (status !== undefined && !isErrorStatus(status)) {
    mistake(declared, `the required status ${status} is not an error status. Use one such as 404`);
  }
  return required === true ? {} : required || undefined;
}
