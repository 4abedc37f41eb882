import type { Matching } from '../source.js';
import { Entry } from './entry.js';
import type { KeyNames } from './key-names.js';

/** Returns `entry` without the keys on any of `paths`, or `undefined` if nothing is left. */
export function withoutPaths(
  entry: Entry,
  paths: readonly (readonly KeyNames[])[],
  matching: Matching,
): Entry | undefined {
  if (paths.length === 0 || !entry.children?.length) return entry;
  const children = entry.children.flatMap((child) => {
    const rests = paths.filter(([first]) => first.owns(child.name, matching)).map((path) => path.slice(1));
    return rests.some((rest) => rest.length === 0) ? [] : (withoutPaths(child, rests, matching) ?? []);
  });
  if (children.length === 0 && entry.value === undefined) return undefined;
  return new Entry(entry.name, entry.value, children, entry.kind, entry.escaped);
}

/** Flattens an entry's nested keys into names such as `a.b`. `a[]` is kept, since it can only mean a list. */
export function flattened(entry: Entry): Entry[] {
  const { name, children } = entry;
  if (!children?.length || children.some((child) => child.name === '' || child.kind === 'renumbered')) {
    return [entry];
  }
  return children.flatMap(flattened).map((end) => end.namedFrom(name));
}
