import { fileURLToPath } from 'node:url';
import { attempt, type Class, lineageOf } from '../core/values.js';

/*
 * V8, checked on Node 20, 22 and 24. We assume that `Error.prepareStackTrace` is given the call sites, and that a
 * function's text is its source. Where that does not hold, each function returns the answer that leaves its
 * optimisation off. `class-validator/rule-metadata.ts` needs real source text, and checks that at start-up.
 */

function callSitesAbove(callee: () => unknown, count: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Object.assign(Error, {
      prepareStackTrace: (_: unknown, sites: unknown) => sites,
      stackTraceLimit: count,
    });
    Error.captureStackTrace(holder, callee);
    return holder.stack!;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** Identifies the three calls that led to `callee`, which must be running. */
export function callersOf(callee: () => unknown): string | undefined {
  const placeOf = (site: NodeJS.CallSite): unknown[] => [
    site.getFileName(),
    site.getLineNumber(),
    site.getColumnNumber(),
  ];
  const places = attempt(() => callSitesAbove(callee, 3).map(placeOf));
  return places?.length === 3 && places.flat().every(Boolean) ? places.join() : undefined;
}

/** The path of this file or its bundle. Neither `__filename` nor `import.meta` exists in both of our builds. */
export function ownFile(): string | undefined {
  const name = attempt(() => callSitesAbove(callSitesAbove as never, 1)[0].getFileName()) ?? undefined;
  return name?.startsWith('file:') ? fileURLToPath(name) : name;
}

export function sourceOf(code: unknown): string {
  return typeof code === 'function' ? Function.prototype.toString.call(code) : '';
}

export function hasClassSyntax(code: unknown): boolean {
  return /^class\b/.test(sourceOf(code));
}

/** Finds a constructor, or an `=` that is not followed by a primitive literal. Comments and methods only add matches. */
const MAY_RUN_CODE =
  /constructor|#|\\u|(?<![=!<>])=(?![=>])(?!\s*(?:-?\d+(?:\.\d+)?|true|false|null|'[^'\\]*'|"[^"\\]*")\s*[;}])/;

/** Whether the source of a class proves that `new` only sets its fields to literal values. */
export function hasTrivialConstructor(type: Class): boolean {
  return lineageOf(type).every((owner) => hasClassSyntax(owner) && !MAY_RUN_CODE.test(sourceOf(owner)));
}

const TAKES_VALUE_ONLY =
  /^(?:function\s*[\w$]*\s*)?\(\s*\{(?:\s*(?:value|key)(?:\s*:\s*[\w$]+)?\s*,?)*\s*\}\s*\)/;

/** Whether the source of a function proves that it reads only `value` and `key` from its argument. */
export function takesValueOnly(transform: unknown): boolean {
  return TAKES_VALUE_ONLY.test(sourceOf(transform)) && !sourceOf(transform).includes('arguments');
}
