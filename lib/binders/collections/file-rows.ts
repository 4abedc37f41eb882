import { uploadsAt } from '../../engine/uploads.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import { Refusal } from '../../errors/refusal.js';
import { NOT_NUMBERED } from '../../sources/keys/entry-items.js';
import { KeyNames } from '../../sources/keys/key-names.js';
import { compareIndices, isIndex } from '../../sources/keys/key-syntax.js';
import { DataNode, UnreadableNode } from '../../sources/nodes/data-node.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';

const TEXT_AND_FILES = new Refusal('textAndFiles');

/** Returns the uploads for a list whose items may be sent as files, as those of `json()` may. */
export function itemsAsFiles(
  { location, node }: ValueBinding,
  item: ValuePlan,
): ValueNode | Refusal | undefined {
  const uploads = item.binder.readsUploads && !location.isUnnamed ? uploadsAt(location) : undefined;
  if (!uploads || uploads instanceof UnreadableNode) return undefined;
  return node?.isBlank() === false ? TEXT_AND_FILES : uploads;
}

/** Returns a node for each row of a list or dictionary that has a file, in case the body has no text for that row. */
export function rowsWithFiles({ location, requestBinding }: ValueBinding): ValueNode[] {
  const uploads = uploadsAt(location);
  if (!uploads) return [];
  const { form } = requestBinding.settings.sources;
  const rows = uploads.children('item').filter((row) => row.hasKeys() || !location.isUnnamed);
  // If the row itself is a file, the row's binder reads it as JSON or refuses it.
  return rows.map((row) =>
    row.hasKeys() ? new DataNode(form, location.node ?? uploads, row.name, 'item', {}) : row,
  );
}

/** Merges a list's items with the rows that only have files, in the order of their indices. */
export function inRowOrder(
  items: ValueNode[] | Refusal,
  withFiles: readonly ValueNode[],
  list: ValueNode | undefined,
): ValueNode[] | Refusal {
  if (items instanceof Refusal || withFiles.length === 0) return items;
  const rows = new Map([...withFiles, ...items].map((row) => [row.name, row]));
  const listed = list?.child(KeyNames.literal('index'))?.values();
  if (listed) return [...new Set(listed)].flatMap((label) => rows.get(label as string) ?? []);
  if (![...rows.keys()].every((name) => typeof name === 'string' && isIndex(name))) return NOT_NUMBERED;
  return [...rows.values()].sort((a, b) => compareIndices(String(a.name), String(b.name)));
}
