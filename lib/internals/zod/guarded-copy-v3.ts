import { orRejection, track } from '../../core/maybe-async.js';
import { cached, isObject, type Properties } from '../../core/values.js';

interface ParseInput {
  readonly parent: { readonly common: { readonly issues: unknown[] } };
}

type ErrorMap = (issue: { path: object }, context: { defaultError: string }) => { message: string };

/** A schema of zod 3, checked on 3.25 and `zod/v3`. We assume that `_parse` reads its inner schemas from `_def`. */
export interface Zod3Schema {
  readonly _def: Properties & { errorMap?: ErrorMap };
  _parse(input: ParseInput): unknown;
}

export function isZod3(value: unknown): value is Zod3Schema {
  return isObject(value) && '_def' in value && '_parse' in value;
}

/**
 * zod 3 starts all members of an object at once but awaits them in turn, so the second one to throw is an unhandled
 * rejection. This parses with a private copy that marks each promise as handled, and that stops after `maxIssues`. When
 * the app's own error map words an issue, the copy adds the issue's path to `wordedByApp`.
 */
export function guardedParseOfZod3(
  root: object,
  maxIssues: number,
  wordedByApp: WeakSet<object>,
): (value: unknown) => Promise<unknown> {
  const copies = new WeakMap<Zod3Schema, Zod3Schema>();

  function copiedField(key: string, field: unknown): unknown {
    if (key === 'getter') return () => copyOf((field as () => unknown)());
    if (key === 'shape') {
      const members = (): [string, unknown][] => Object.entries((field as () => Properties)());
      return () => Object.fromEntries(members().map(([name, member]) => [name, copyOf(member)]));
    }
    if (key === 'errorMap' && field) return watched(field as ErrorMap);
    if (field instanceof Map) return new Map([...field].map(([tag, option]) => [tag, copyOf(option)]));
    return Array.isArray(field) ? field.map(copyOf) : copyOf(field);
  }

  function watched(errorMap: ErrorMap): ErrorMap {
    return (issue, context) => {
      const worded = errorMap(issue, context);
      if (worded.message !== context.defaultError) wordedByApp.add(issue.path);
      return worded;
    };
  }

  function copyOf(schema: unknown): unknown {
    if (!isZod3(schema)) return schema;
    return cached(copies, schema, () => {
      const fields = Object.entries(schema._def).map(([key, field]) => [key, copiedField(key, field)]);
      const copy = Object.assign(Object.create(schema) as Zod3Schema, {
        _def: Object.fromEntries(fields),
        _cached: null,
        _parse(input: ParseInput): unknown {
          // A union gives each branch a list of its own, so these issues mean that the value has failed.
          if (input.parent.common.issues.length > maxIssues) return { status: 'aborted' };
          const result = orRejection(() => schema._parse.call(copy, input));
          track(undefined, result);
          return result;
        },
      });
      return copy;
    });
  }

  // A schema's own `safeParseAsync` is bound to the original.
  const { safeParseAsync } = Object.getPrototypeOf(root) as {
    safeParseAsync(value: unknown): Promise<unknown>;
  };
  return safeParseAsync.bind(copyOf(root));
}
