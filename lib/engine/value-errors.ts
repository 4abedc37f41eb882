import { clip, fillMessage, subjectOf } from '../errors/messages.js';
import type { Refusal } from '../errors/refusal.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import type { ValueLocation } from './value-location.js';

/** The errors after which a value is not of its declared type. */
const NO_VALUE_CODES = [
  'required',
  'invalid_value',
  'conflicting_values',
  'unknown_operator',
  'malformed_body',
  'limit_exceeded',
];

function bigIntAsText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}

/** Words the errors of one value, and records them under its key. */
export class ValueErrors {
  constructor(private readonly location: ValueLocation) {}

  /** `key` and `source` are for an error on something other than the value itself. */
  add(
    code: string,
    message: string,
    { key, source, status }: { key?: string; source?: string; status?: number } = {},
  ): void {
    const { location } = this;
    const error = { key: key ?? location.key, source: source ?? location.sourceName, code, message };
    location.requestBinding.state.record(error, { position: location.path(), status });
  }

  /** For what was sent, or for `node` beside it, that cannot be converted. */
  addRefusal({ code, reason }: Refusal, node: ValueNode | undefined = this.location.node): void {
    const { message, label } = this.location.plan;
    const subject = node ? (label ?? subjectOf(node.key, node.source.name)) : this.location.subject;
    const text =
      message !== undefined && code === 'invalid_value' ? this.fill(message, node) : `${subject} ${reason}`;
    this.add(code, text, { key: node?.key, source: node?.source.name });
  }

  addUnreadableSources(): void {
    const { location } = this;
    for (const { source, refusals } of location.unreadable) {
      for (const { code, reason, status } of refusals) {
        const error = {
          key: '',
          source: source.name,
          code,
          message: `${subjectOf('', source.name)} ${reason}`,
        };
        location.requestBinding.state.record(error, {
          position: location.path(),
          status,
          decisive: status !== undefined,
        });
      }
    }
  }

  /** Fills in a message of the user's. */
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
