import { cached } from '../core/values.js';

/** A piece of JavaScript. Its text comes from this library's own templates alone. */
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

/** A declared name as a string literal. This is the only way by which a text of the app's gets into code. */
export function literal(name: string): Code {
  return new Code([JSON.stringify(name)]);
}

/** Evaluates an expression; `undefined` where code may not be generated from strings. */
export function evaluate<T>(expression: Code): T | undefined {
  const scope = new Map<unknown, string>();
  const render = (piece: unknown): string => {
    if (piece instanceof Code) {
      return piece.texts.map((text, at) => (at === 0 ? text : render(piece.inserts[at - 1]) + text)).join('');
    }
    if (piece === undefined || (Number.isSafeInteger(piece) && !Object.is(piece, -0))) return String(piece);
    // A Map would take -0 for 0.
    return Object.is(piece, -0) ? '-0' : cached(scope, piece, () => `$${scope.size}`);
  };
  const body = render(expression);
  try {
    // V8 takes parameters that are never assigned for constants.
    return new Function(...scope.values(), `'use strict'; return ${body};`)(...scope.keys()) as T;
  } catch (error) {
    // Under Jest, the error is of another realm.
    if ((error as Error).name === 'EvalError') return undefined;
    throw error;
  }
}
