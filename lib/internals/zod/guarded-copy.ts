import { orRejection, track } from '../../maybe-async.js';
import { cached, type Properties } from '../../values.js';
import { childrenOf, holdersIn, isZod4, type Payload, rebuilt, type Run, type ZodPart } from './parts.js';

/*
 * zod 4 can end the process in two ways. It leaves promises unhandled when the app's code throws or rejects, and it
 * builds every issue of a huge list. Both need guards inside the schema, and the schema belongs to the app. So the
 * guards go on a private copy, which calls the same refinements and transforms.
 */

/** The code of the issue that stands for the items that were skipped. */
export const ITEMS_SKIPPED = 'param_binding_items_skipped';

/** The fields of a definition whose schema runs once for each item or entry. */
const REPEATED = ['element', 'valueType', 'catchall', 'rest'];

function callsAppCode({ _zod: { def } }: ZodPart): boolean {
  return def.transform !== undefined || def.check === 'custom' || def.type === 'promise';
}

/** Returns a test of whether a part of `root` may return a promise. */
export function asyncPartsOf(root: ZodPart): (part: ZodPart) => boolean {
  const holders = holdersIn(root);
  if (!holders) return () => true;
  const found = new Set([...holders.keys()].filter(callsAppCode));
  for (const part of found) for (const holder of holders.get(part)!) found.add(holder);
  return (part) => found.has(part);
}

/** An object that behaves as `part` does, except for the given functions. */
function overriding(part: ZodPart, changes: Partial<ZodPart['_zod']>): ZodPart {
  const internals: unknown = Object.create(part._zod, Object.getOwnPropertyDescriptors(changes));
  return Object.create(part, { _zod: { value: internals } }) as ZodPart;
}

/** zod only uses its generated code for objects in a synchronous run. */
function synchronous(context: Properties): Properties {
  return context.async ? ((context.synchronous ??= { ...context, async: false }) as Properties) : context;
}

/** The values for which a refinement has returned a promise. */
const awaited = new WeakSet<Payload>();

/** zod starts all refinements of a value at once but awaits them in turn, so one that rejects early is unhandled. */
function guardedCheck({ _zod }: ZodPart): (payload: Payload) => unknown {
  return (payload) => {
    const result = awaited.has(payload) ? orRejection(() => _zod.check!(payload)) : _zod.check!(payload);
    if (track(undefined, result)) awaited.add(payload);
    return result;
  };
}

/** Skips the rest of a list or record once it has too many issues. It has failed by then, so the verdict is the same. */
class IssueCap {
  private count = 0;

  constructor(private readonly maxIssues: number) {}

  aroundContainer({ _zod }: ZodPart): Run {
    return (payload, context) => {
      const outer = this.count;
      this.count = 0;
      try {
        return _zod.run(payload, context);
      } finally {
        this.count = outer;
      }
    };
  }

  aroundItem({ _zod }: ZodPart): Run {
    return (payload, context) => {
      if (this.count <= this.maxIssues) {
        const result = _zod.run(payload, context);
        this.count += (result instanceof Promise ? payload : result).issues.length;
        return result;
      }
      if (this.count < Infinity) payload.issues.push({ code: ITEMS_SKIPPED, message: 'Not checked' });
      this.count = Infinity;
      return payload;
    };
  }
}

/** A copy of `root` that is safe to parse with. `isAsync` comes from `asyncPartsOf`. */
export function guardedCopy(root: ZodPart, isAsync: (part: ZodPart) => boolean, maxIssues: number): ZodPart {
  const copies = new Map<ZodPart, ZodPart>();
  /** The members of objects are copied last, since they may lead back to the object. */
  const unfinished: Properties[] = [];

  /** In an asynchronous run a throw becomes a rejection, or zod would drop the promises of the part's neighbours. */
  function guarded(copy: ZodPart, original: ZodPart): ZodPart {
    if (!isAsync(root)) return copy;
    const waits = isAsync(original);
    const run: Run = (payload, context) =>
      context.async
        ? orRejection(() => copy._zod.run(payload, waits ? context : synchronous(context)))
        : copy._zod.run(payload, context);
    return overriding(copy, { run });
  }

  function copiedFields({ _zod }: ZodPart, cap: IssueCap): Properties {
    const { def } = _zod;
    if (def.type === 'lazy')
      return { getter: () => finishedCopyOf(_zod.innerType!), _cachedInner: undefined };
    const fields: Properties = {};
    for (const key of Object.keys(def).filter((own) => own !== 'defaultValue' && own !== 'checks')) {
      const field = def[key];
      if (key === 'shape') unfinished.push((fields.shape = { ...(field as Properties) }));
      else if (Array.isArray(field) && field.every(isZod4)) fields[key] = field.map(copyOf);
      else if (isZod4(field)) {
        const copy = copyOf(field);
        fields[key] = REPEATED.includes(key) ? overriding(copy, { run: cap.aroundItem(copy) }) : copy;
      }
    }
    return fields;
  }

  function newCopyOf(part: ZodPart): ZodPart {
    const checks = (part._zod.def.checks ?? []) as ZodPart[];
    const inside = childrenOf(part).filter((child) => !checks.includes(child));
    if (inside.length === 0 && !checks.some(isAsync)) return part;

    const cap = new IssueCap(maxIssues);
    const fields = copiedFields(part, cap);
    const copy = rebuilt(part, {
      ...fields,
      checks: checks.map((check) =>
        isAsync(check) ? overriding(check, { check: guardedCheck(check) }) : check,
      ),
    });
    // `z.custom()` is its own first check.
    if (callsAppCode(part) && part._zod.check) copy._zod.check = guardedCheck(part);
    if (fields.shape && checks.some(isAsync) && !inside.some(isAsync)) {
      const { _zod: unchecked } = rebuilt(part, { ...fields, checks: [] });
      copy._zod.parse = (payload, context) => unchecked.run(payload, synchronous(context));
    }
    return REPEATED.some((key) => key in fields)
      ? overriding(copy, { run: cap.aroundContainer(copy) })
      : copy;
  }

  function copyOf(part: ZodPart): ZodPart {
    return cached(copies, part, () => guarded(newCopyOf(part), part));
  }

  function finishedCopyOf(part: ZodPart): ZodPart {
    const copy = copyOf(part);
    for (let shape = unfinished.pop(); shape; shape = unfinished.pop()) {
      for (const key of Object.keys(shape)) shape[key] = copyOf(shape[key] as ZodPart);
    }
    return copy;
  }

  return finishedCopyOf(root);
}
