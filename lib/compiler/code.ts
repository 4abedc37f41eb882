import { cached } from '../core/values.js';

/** A piece of JavaScript. Its text only ever comes from this library's own templates. */
export class Code {
  constructor(
    readonly texts: readonly string[],
    readonly inserts: readonly unknown[] = [],
  ) {}
}

/** An insert that is `Code`, or an integer, becomes part of the text. Any other value is passed in by scope. */
export function js(texts: TemplateStringsArray, ...inserts: unknown[]): Code {
  return new Code(texts, inserts);
}

export function lines(pieces: readonly Code[]): Code {
  return new Code(['', ...pieces.map(() => '\n')], pieces);
}

/** Writes a declared name as a string literal. No other text from the app ever gets into generated code. */
export function literal(name: string): Code {
  return new Code([JSON.stringify(name)]);
}

/** Evaluates an expression. Returns `undefined` if the process forbids generating code from strings. */
export function evaluate<T>(expression: Code): T | undefined {
  const scope = new Map<unknown, string>();
  const render = (piece: unknown): string => {
    if (piece instanceof Code) {
      return piece.texts.map((text, at) => (at === 0 ? text : render(piece.inserts[at - 1]) + text)).join('');
    }
    if (piece === undefined || (Number.isSafeInteger(piece) && !Object.is(piece, -0))) return String(piece);
    // A Map treats -0 and 0 as the same key.
    return Object.is(piece, -0) ? '-0' : cached(scope, piece, () => `$${scope.size}`);
  };
  const body = render(expression);
  try {
    // V8 treats parameters that are never assigned as constants.
    return new Function(...scope.values(), `'use strict'; return ${body};`)(...scope.keys()) as T;
  } catch (error) {
    // In Jest the error comes from another realm, so `instanceof` would fail.
    if ((error as Error).name === 'EvalError') return undefined;
    throw error;
  }
}
