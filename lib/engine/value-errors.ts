import { bigIntAsText, words } from '../core/values.js';
import { clip, fillMessage, subjectOf } from '../errors/messages.js';
import type { ErrorDetails, PathStep } from '../errors/model-error.js';
import { Refusal } from '../errors/refusal.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import type { ValueLocation } from './value-location.js';
import { takesProperties } from './value-plan.js';

/** After one of these errors, a value does not have its declared type. */
const NO_VALUE_CODES = words(`
  required invalid_value conflicting_values unknown_operator malformed_body limit_exceeded
`);

export interface ValueErrorDetails extends Pick<
  ErrorDetails,
  'status' | 'builtIn' | 'constraints' | 'issue' | 'rules'
> {
  /** These two are for an error on something other than the value itself. */
  readonly key?: string;
  readonly source?: string;
  /** The value and the object that a rule was called with. */
  readonly judged?: Omit<PathStep, 'property'>;
}

/** The path to a value in property names and list positions. A model that is a parameter adds no step. */
function declaredPath({ parent, plan, position, node }: ValueLocation): PathStep[] {
  const name = plan.names?.name;
  if (!parent) return name === undefined || takesProperties(plan) ? [] : [{ property: name }];
  const isProperty = position >= 0 && (plan.role === 'property' || takesProperties(parent.plan));
  const label = parent.plan.binder.takes === 'items' ? position : (name ?? node?.name);
  return [...declaredPath(parent), { property: String(isProperty ? plan.target.property : label) }];
}

/** Builds the messages for one value's errors, and records them under its key. */
export class ValueErrors {
  constructor(private readonly location: ValueLocation) {}

  add(code: string, message: string, details: ValueErrorDetails = {}): void {
    const { location } = this;
    const { state, settings } = location.requestBinding;
    const { key = location.key, source = location.sourceName, judged } = details;
    const { status, builtIn, constraints, issue, rules } = details;
    const label = builtIn instanceof Refusal || key === location.key ? location.plan.label : undefined;
    const path = settings.exceptionFactory && key === location.key ? declaredPath(location) : undefined;
    if (path?.length) path.push({ ...path.pop()!, ...judged });
    state.record(
      { key, source, code, message },
      { position: location.path(), status, builtIn, label, constraints, issue, path, rules },
    );
  }

  /** Records that the value, or another `node` that belongs to it, cannot be converted. */
  addRefusal(refusal: Refusal, node: ValueNode | undefined = this.location.node): void {
    const { message, label } = this.location.plan;
    const subject = node ? (label ?? subjectOf(node.key, node.source.name)) : this.location.subject;
    const isWordedByApp = message !== undefined && refusal.code === 'invalid_value';
    const text = isWordedByApp ? this.fill(message, node) : `${subject} ${refusal.reason}`;
    const builtIn = isWordedByApp ? undefined : refusal;
    this.add(refusal.code, text, { key: node?.key, source: node?.source.name, builtIn });
  }

  /** Records what a schema said about the value, or about the value at `key` inside it. */
  addIssue(detail: string, key: string = this.location.key, issue?: ErrorDetails['issue']): void {
    const { location } = this;
    const subject = key === location.key ? location.subject : subjectOf(key, location.sourceName);
    const builtIn = { id: 'schemaIssue', values: { detail } } as const;
    this.add('schema_violation', `${subject}: ${detail}`, { key, issue, builtIn });
  }

  addUnreadableSources(): void {
    const { location } = this;
    for (const { source, refusals } of location.unreadable) {
      for (const refusal of refusals) {
        location.requestBinding.state.refuse(refusal, '', source.name, location.path());
      }
    }
  }

  /** Fills in the placeholders of a message that the app wrote. */
  fill(template: string, node: ValueNode | undefined = this.location.node): string {
    const { requestBinding, plan } = this.location;
    const sent = template.includes('{value}') ? node?.raw(requestBinding.limits) : undefined;
    return fillMessage(template, {
      key: node?.key ?? this.location.key,
      type: plan.binder.typeName,
      value: clip(typeof sent === 'string' ? sent : (JSON.stringify(sent, bigIntAsText) ?? '')),
    });
  }

  /** Whether something beneath the value is missing or failed to convert. */
  hasMissingPart(): boolean {
    const own = this.location.path();
    return this.location.requestBinding.state.hasError(
      ({ code }, { position = [] }) =>
        position.length > own.length &&
        own.every((step, level) => step === position[level]) &&
        NO_VALUE_CODES.includes(code),
    );
  }
}
