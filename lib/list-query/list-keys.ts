import { toArray } from '../core/values.js';
import type { KeysDeclaration } from './types.js';

export const FILTER_PREFIX = 'filter';

export const DEFAULT_KEYS = {
  sort: ['sort'],
  page: ['page', 'page[number]'],
  offset: ['offset', 'page[offset]'],
  size: ['size', 'limit', 'pageSize', 'perPage', 'page[size]', 'page[limit]'],
  cursor: ['cursor'],
  search: ['q'],
  ignore: [],
} as const;

/** The names of each of a list's own keys. */
export type ListKeys = Record<keyof typeof DEFAULT_KEYS, readonly string[]>;

export function listKeysOf(declared: KeysDeclaration, mistake: (problem: string) => never): ListKeys {
  const keys: ListKeys = { ...DEFAULT_KEYS };
  for (const [role, given] of Object.entries(declared) as [keyof ListKeys, string | string[] | undefined][]) {
    if (!(role in keys)) mistake(`keys.${role} is not known. Use ${Object.keys(keys).join(', ')}`);
    keys[role] = toArray(given ?? keys[role]);
    if (role !== 'ignore' && (keys[role].length === 0 || keys[role].includes(''))) {
      mistake(`keys.${role} is empty. Give it a name`);
    }
  }
  return keys;
}
