import { addNew, cached } from '../../core/values.js';
import type { FileWish, PlannedBinder, ValuePlan } from '../../engine/value-plan.js';
import { takesProperties } from '../../engine/value-plan.js';
import { isInRange, MULTIPART_TYPE } from '../../sources/http/media-types.js';
import { Entry } from '../../sources/keys/entry.js';
import { keysRoot } from '../../sources/nodes/root.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import { DEFAULT_FILE_BYTES, type FileNeeds, type UploadNeeds } from '../../sources/uploads/upload.js';
import type { Settings } from '../settings/settings.js';

/** A custom binder or a transform that reads the source `file` cannot say what it wants. */
const ANY_FILE: FileWish = { maxBytes: DEFAULT_FILE_BYTES, isOnDisk: false, declaredBytes: 0 };

function wishOf({ from }: ValuePlan, binder: PlannedBinder): FileWish | undefined {
  const isOpaque = (binder.takes === 'custom' || binder.takes === 'anything') && !binder.inner;
  return (
    binder.file ?? (from?.names.includes('file') && (isOpaque || binder.readsUploads) ? ANY_FILE : undefined)
  );
}

/** An item or a wrapped value has the source of what holds it. */
const within = (outer: ValuePlan, plan: ValuePlan): ValuePlan =>
  plan.from || !outer.from ? plan : { ...plan, from: outer.from };

/** Adds up what a handler declares. A list counts once, and so does a model that holds itself. */
class Declarations {
  readonly wishes: FileWish[] = [];
  private readonly sums = new Map<PlannedBinder, number>();

  bytesOf(plan: ValuePlan, binder: PlannedBinder = plan.binder): number {
    const wish = wishOf(plan, binder);
    if (wish) this.wishes.push(wish);
    if (wish || this.sums.has(binder)) return wish?.declaredBytes ?? this.sums.get(binder)!;
    this.sums.set(binder, 0);
    const inside =
      binder.branches?.map((branch) => this.bytesOf(plan, branch)) ??
      binder.parts.map((part) => this.bytesOf(within(plan, part)));
    const sum = inside.reduce((total, bytes) => total + bytes, 0);
    this.sums.set(binder, sum);
    return sum;
  }
}

/** Finds the declarations that could read one part, by looking up its key as the engine will. */
class KeyMatch {
  readonly wishes: FileWish[] = [];
  isJson = false;
  /** Some declaration reads it whichever branch of a union is chosen. */
  isCertain = false;
  private readonly seen = new Map<unknown, Set<string>>();

  constructor(private readonly maxJsonBytes: number) {}

  lookUp(plan: ValuePlan, holder: ValueNode, isInUnion: boolean): void {
    const node = plan.names ? holder.child(plan.names) : holder;
    if (node) this.visit(plan, plan.binder, node, isInUnion);
    if (plan.flatten) this.visit(plan, plan.binder, holder, isInUnion);
  }

  private visit(plan: ValuePlan, binder: PlannedBinder, node: ValueNode, isInUnion: boolean): void {
    const wish = wishOf(plan, binder);
    // A parameter with no name takes any file, and an opaque binder takes all that is beneath its key.
    const isAtFile = !node.hasKeys() || !node.parent || wish === ANY_FILE;
    if (binder.readsUploads && (wish || plan.names || plan.role === 'item')) {
      if (!isAtFile) return;
      this.isJson = true;
      this.wishes.push({ ...ANY_FILE, maxBytes: this.maxJsonBytes });
    } else if (wish) {
      if (!isAtFile) return;
      this.isCertain ||= !isInUnion;
      this.wishes.push(wish);
    } else if (binder.branches) {
      for (const branch of binder.branches) this.visit(plan, branch, node, true);
    } else if (binder.inner) {
      this.visit(within(plan, binder.inner), binder.inner.binder, node, isInUnion);
    } else if (this.isNew(binder, node)) this.visitParts(plan, binder, node, isInUnion);
  }

  private visitParts(plan: ValuePlan, binder: PlannedBinder, node: ValueNode, isInUnion: boolean): void {
    for (const part of binder.parts.map((own) => within(plan, own))) {
      if (binder.takes === 'properties') this.lookUp(part, node, isInUnion);
      else if (binder.item) {
        // Several files may have one key. A dictionary's key may have dots in it.
        const own = binder.takes === 'items' && !takesProperties(part) ? [node] : [];
        const children = [
          ...node.children('item'),
          ...(binder.takes === 'entries' ? node.leaves('item') : []),
        ];
        for (const item of [...own, ...children]) this.visit(part, part.binder, item, isInUnion);
      }
    }
  }

  /** A flattened model may hold itself. */
  private isNew(binder: PlannedBinder, { key }: ValueNode): boolean {
    const keys = cached(this.seen, binder, () => new Set<string>());
    return addNew(keys, key);
  }
}

function needsOf(key: string, parameters: readonly ValuePlan[], { sources, limits }: Settings): FileNeeds {
  const entry = Entry.forKey(key, limits.maxDepth, true);
  const match = new KeyMatch(limits.maxBodyBytes);
  if (entry) for (const plan of parameters) match.lookUp(plan, keysRoot(sources.file, [entry])!, false);
  const { wishes, isJson, isCertain } = match;
  const storage = {
    maxBytes: Math.max(...wishes.map(({ maxBytes }) => maxBytes)),
    isOnDisk: wishes.some(({ isOnDisk }) => isOnDisk),
  };
  return {
    storage: wishes.length > 0 ? storage : undefined,
    isListedInBody: wishes.some(({ isInBody }) => isInBody) || !(isCertain || isJson),
  };
}

/** Returns `undefined` if the handler does not take uploads. `consumes` are the types that its `@Consumes` lists. */
export function planUploads(
  parameters: readonly ValuePlan[],
  consumes: readonly string[] | undefined,
  settings: Settings,
): UploadNeeds | undefined {
  const declarations = new Declarations();
  const declaredBytes = parameters.reduce((total, plan) => total + declarations.bytesOf(plan), 0);
  const listsMultipart = consumes?.some((range) => range !== '*/*' && isInRange(MULTIPART_TYPE, range));
  if (declarations.wishes.length === 0 && !listsMultipart) return undefined;
  const entireBody = parameters.find(
    ({ names, from, binder }) => binder.file && !names && from?.names.join() === 'body',
  );
  return {
    maxBytes: settings.limits.maxUploadBytes ?? DEFAULT_FILE_BYTES + declaredBytes,
    asOneFile: entireBody?.binder.file,
    usesDisk: declarations.wishes.some(({ isOnDisk }) => isOnDisk),
    forKey: (key) => needsOf(key, parameters, settings),
  };
}
