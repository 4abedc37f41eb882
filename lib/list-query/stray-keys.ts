import { words } from '../core/values.js';
import { nearest } from '../engine/keys/nearest-name.js';
import { unknownKey } from '../engine/keys/unknown-keys.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { Refusal } from '../errors/refusal.js';
import { foldName, KeyNames } from '../sources/keys/key-names.js';
import { joinKey, splitKey } from '../sources/keys/key-syntax.js';
import type { ReadLog } from '../sources/nodes/read-log.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { operatorInDialect, operatorNamed } from './filters/operators.js';
import { DEFAULT_KEYS, FILTER_PREFIX, type ListKeys } from './list-keys.js';

const PREFIX = KeyNames.literal(FILTER_PREFIX);

/** The names that other APIs have for each of a list's own keys. */
const USUAL_NAMES: [roles: (keyof ListKeys)[], names: readonly string[]][] = [
  [['sort'], words('sort order orderBy sortBy ordering _sort')],
  [['offset', 'cursor'], words('offset skip')],
  [['page', 'cursor'], words('page _page')],
  [['size'], [...DEFAULT_KEYS.size, ...words('take _limit')]],
  [['cursor', 'page'], words('cursor after')],
  [['search'], words('search q')],
];
const ROLES_OF = new Map(
  USUAL_NAMES.flatMap(([roles, names]) => names.map((name) => [foldName(name), roles])),
);

/** Whether another parameter declares a key beneath `filter`, or all of it. */
function isDeclaredElsewhere(
  name: string,
  { plan: own, requestBinding }: ValueBinding,
  namesReadByNest: readonly string[],
): boolean {
  const others = requestBinding.plan.parameters
    .filter((plan) => plan !== own)
    .flatMap((plan) => (plan.names ? plan : plan.binder.parts));
  const declared = [...namesReadByNest, ...others.flatMap(({ names }) => names?.all ?? [])].map((key) =>
    splitKey(key).map(foldName),
  );
  return declared.some(
    ([first, second = foldName(name)]) => first === FILTER_PREFIX && second === foldName(name),
  );
}

function hasOperator(node: ValueNode, depthLeft: number): boolean {
  const isOperand = (child: ValueNode): boolean =>
    operatorNamed(String(child.name)) !== undefined || hasOperator(child, depthLeft - 1);
  return String(node.name).includes(':') || (depthLeft > 0 && node.children('name').some(isOperand));
}

/** Refuses the keys that were meant for a list but that it does not read. Ignoring one would return the wrong rows. */
export class StrayKeys {
  private readonly names: string[];
  private readonly ignored: KeyNames | undefined;
  /** The keys that cursors replace. */
  private readonly replaced: KeyNames | undefined;

  /** `read` are the keys that the list reads, and `declared` also has those that it does not. */
  constructor(
    private readonly fields: readonly ValuePlan[],
    private readonly read: Partial<ListKeys>,
    declared: ListKeys,
  ) {
    this.names = fields.map(({ names }) => names!.name);
    this.ignored = declared.ignore.length > 0 ? new KeyNames(declared.ignore, 'always') : undefined;
    this.replaced = read.cursor && new KeyNames([...declared.page, ...declared.offset]);
  }

  /** Marks the keys that the app reads elsewhere as read. */
  skipIgnored(binding: ValueBinding, reads: ReadLog): void {
    if (this.ignored) for (const holder of binding.location.scope()) holder.child(this.ignored, reads);
  }

  refuse(binding: ValueBinding, reads: ReadLog, namesReadByNest: readonly string[]): void {
    const { state, location } = binding;
    for (const holder of location.scope()) {
      const report = (node: ValueNode, meant: string | undefined): void => {
        const listsFields = !meant && this.names.length > 0 && node.key !== '';
        const refusal = listsFields
          ? new Refusal('unknownFilter', { fields: this.names })
          : unknownKey(node.key, meant && joinKey(node.parent!.key, meant));
        state.refuse(refusal, node.key, node.source.name, location.path());
      };
      for (const node of holder.child(PREFIX)?.children('name') ?? []) {
        const name = String(node.name);
        const isKnown =
          this.fields.some(({ names }) => names!.owns(name, node.source.matching)) ||
          isDeclaredElsewhere(name.split(':')[0], binding, [
            ...namesReadByNest,
            ...(this.ignored?.all ?? []),
          ]);
        if (!isKnown) report(node, this.inOtherDialect(node) ?? this.nearestFilter(name));
      }
      for (const node of holder.unread(reads)) {
        if (state.isFull) return;
        const isPrefix = PREFIX.matches(String(node.name), node.source.matching);
        const stray = isPrefix
          ? !node.hasKeys() && !node.isEmpty() && { meant: undefined }
          : this.asStray(node, binding);
        if (stray) report(node, stray.meant);
        // Mark it as read, so that `unknownKeys: 'reject'` does not report it a second time.
        if (stray || isPrefix) holder.child(KeyNames.literal(String(node.name)), reads);
      }
    }
  }

  /** If a key was meant for this list, this returns what to suggest in its place. */
  private asStray(
    node: ValueNode,
    { limits, requestBinding }: ValueBinding,
  ): { meant: string | undefined } | undefined {
    const name = String(node.name);
    const isSent = !node.isEmpty();
    if (isSent && this.replaced?.matches(name, node.source.matching)) return { meant: this.read.cursor![0] };
    const roles = ROLES_OF.get(foldName(name));
    const translated = this.inOtherDialect(node);
    if (isSent && (roles || translated) && !requestBinding.plan.mayReadOtherKeys) {
      return { meant: translated ?? roles!.flatMap((role) => this.read[role] ?? [])[0] };
    }
    const isNear =
      nearest(name, node.hasKeys() ? [...this.names, FILTER_PREFIX] : this.names, 1) !== undefined;
    return isNear || hasOperator(node, limits.maxDepth) ? { meant: this.nearestFilter(name) } : undefined;
  }

  private nearestFilter(key: string): string | undefined {
    const [name, operator = ''] = key.split(/:(.*)/s);
    const meant = nearest(name, this.names);
    return meant && joinKey(meant, operator, 'suffix');
  }

  /** Returns our spelling of a key such as `seats_gte` or `title__like`. */
  private inOtherDialect({ name, source }: ValueNode): string | undefined {
    const key = String(name);
    // An operator has at most two underscores of its own, as `is_not_null` does.
    for (const { index, 0: gap } of [...key.matchAll(/_+/g)].slice(-3)) {
      const operator = operatorInDialect(key.slice(index + gap.length));
      const field =
        operator && this.fields.find(({ names }) => names!.matches(key.slice(0, index), source.matching));
      if (field) return `${field.names!.name}:${operator}`;
    }
    return undefined;
  }
}
