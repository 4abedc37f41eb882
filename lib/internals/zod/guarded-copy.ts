import { orRejection, track } from '../../core/maybe-async.js';
import type { Properties } from '../../core/values.js';
import { Copier, overriding } from './copier.js';
import type { Payload, Run, ZodPart } from './parts.js';
import { childrenOf, holdersIn, rebuilt, witnessesOf } from './parts.js';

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
  const found = witnessesOf(holders, callsAppCode);
  return (part) => found.has(part);
}

/** zod only uses its generated code for objects in a synchronous run. */
function synchronous(context: Properties): Properties {
  return context.async ? ((context.synchronous ??= { async: false }) as Properties) : context;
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

  aroundContainer(container: ZodPart): ZodPart {
    const run: Run = (payload, context) => {
      const outer = this.count;
      this.count = 0;
      try {
        return container._zod.run(payload, context);
      } finally {
        this.count = outer;
      }
    };
    return overriding(container, { run });
  }

  aroundItem(item: ZodPart): ZodPart {
    const run: Run = (payload, context) => {
      if (this.count <= this.maxIssues) {
        const result = item._zod.run(payload, context);
        this.count += (result instanceof Promise ? payload : result).issues.length;
        return result;
      }
      if (this.count < Infinity) payload.issues.push({ code: ITEMS_SKIPPED, message: 'Not checked' });
      this.count = Infinity;
      return payload;
    };
    return overriding(item, { run });
  }
}

/**
 * A copy of `root` that is safe to parse with. `isAsync` comes from `asyncPartsOf`. Without `maxIssues`, the parts
 * that call none of the app's code are shared with the original.
 */
export function guardedCopy(root: ZodPart, isAsync: (part: ZodPart) => boolean, maxIssues?: number): ZodPart {
  const copier = new Copier(newCopyOf);

  /** A throw becomes a rejection, or zod would drop the promises of the part's neighbours. */
  function guardedCopyOf(part: ZodPart): ZodPart {
    const copy = copier.copyOf(part);
    const waits = isAsync(part);
    return overriding(copy, {
      run: (payload, context) =>
        orRejection(() => copy._zod.run(payload, waits ? context : synchronous(context))),
    });
  }

  function newCopyOf(part: ZodPart): ZodPart {
    const checks = (part._zod.def.checks ?? []) as ZodPart[];
    const inside = childrenOf(part).filter((child) => !checks.includes(child));
    if (!isAsync(part) && (maxIssues === undefined || inside.length === 0)) return part;

    const waitsInside = inside.some(isAsync) || callsAppCode(part);
    const fields = copier.fieldsOf(part, waitsInside ? guardedCopyOf : undefined);
    const repeated = REPEATED.find((key) => key in fields);
    const cap = repeated && maxIssues !== undefined ? new IssueCap(maxIssues) : undefined;
    if (cap) fields[repeated!] = cap.aroundItem(fields[repeated!] as ZodPart);
    const guardedChecks = checks.map((check) =>
      isAsync(check) ? overriding(check, { check: guardedCheck(check) }) : check,
    );
    const copy = rebuilt(part, { ...fields, checks: guardedChecks });
    // `z.custom()` is its own first check.
    if (callsAppCode(part) && part._zod.check) copy._zod.check = guardedCheck(part);
    if (isAsync(part) && !waitsInside && inside.length > 0) {
      const unchecked = maxIssues === undefined ? part : rebuilt(part, { ...fields, checks: [] });
      copy._zod.parse = (payload, context) => unchecked._zod.parse(payload, synchronous(context));
    }
    return cap ? cap.aroundContainer(copy) : copy;
  }

  return copier.finished(copier.copyOf(root));
}
