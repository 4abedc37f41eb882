import { cached } from '../core/values.js';
import { Refusal } from '../errors/refusal.js';
import { isMultipart } from '../sources/http/media-types.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { FilePart } from '../sources/uploads/upload.js';
import { ValueLocation } from './value-location.js';
import { innermost, type PlannedBinder, plansWithin, type ValuePlan } from './value-plan.js';

/* Uploads are a separate source, whose keys are parallel to the body's. These functions connect the two. */

export const NOT_A_FILE: Refusal = new Refusal('file');

const readingUploads = new WeakMap<PlannedBinder, boolean>();

/** Whether a binder or any of its parts reads an upload. Only call this once planning has finished. */
export function readsUploads(binder: PlannedBinder): boolean {
  const isUpload = (part: ValuePlan): unknown =>
    part.binder.readsUploads || part.from?.names.includes('file');
  return cached(
    readingUploads,
    binder,
    () => binder.readsUploads || plansWithin(binder.parts).some(isUpload),
  );
}

/** The uploads at and beneath a value's key, if it or its parts may read any. */
export function uploadsAt(location: ValueLocation): ValueNode | undefined {
  const { plan, node } = location;
  const isFile = innermost(plan.binder).takes === 'file' || node?.source.name === 'file';
  if (isFile || plan.flatten || !readsUploads(plan.binder)) return undefined;
  return location.scopeIn('file')[0];
}

/** Whether a key of the body only stands for files, and has no text. */
export function holdsOnlyFiles(node: ValueNode): boolean {
  if (node.source.syntax !== 'form') return false;
  const values = node.values();
  const children = node.children('name');
  return (
    values.length + children.length > 0 &&
    values.every((value) => value instanceof FilePart) &&
    children.every(holdsOnlyFiles)
  );
}

/** Finds text that a multipart body has under the key of a file, unless another value reads that text. */
export function textInPlaceOfFile(location: ValueLocation): ValueNode | undefined {
  const { plan, parent, requestBinding } = location;
  if (!plan.names || plan.from?.names.join() !== 'file' || !isMultipart(requestBinding.request)) {
    return undefined;
  }
  const inBody = { ...plan, from: { names: ['body'], isDefault: false } };
  const { node } = new ValueLocation(requestBinding, inBody, parent, location.position);
  if (!node || node.isEmpty() || node.isEmptyList() || holdsOnlyFiles(node)) return undefined;
  const neighbours = parent?.plan.binder.parts ?? requestBinding.plan.parameters;
  const readsIt = ({ names, from }: ValuePlan): boolean =>
    (from?.names.includes('body') ?? true) &&
    (names?.matches(String(node.name), node.source.matching) ?? false);
  const all = neighbours.flatMap((other) => (other.names ? other : other.binder.parts));
  return all.some(readsIt) ? undefined : node;
}
