import { Logger } from '@nestjs/common';
import { DeclarationError } from '../core/declaration-error.js';
import { addNew } from '../core/values.js';

export type WarningMode = 'log' | 'throw' | 'off';

function listed(heading: string, lines: readonly string[]): string {
  return [heading, ...lines.map((line) => `  - ${line}`)].join('\n');
}

export function logWarning(message: string): void {
  new Logger('ParamBindingModule').warn(message);
}

/** Collects the mistakes and warnings of planning, so that they can all be reported at once. */
export class StartupReport {
  private readonly mistakes = new Map<string, Error>();
  private warnings: string[] = [];
  /** The warnings seen so far. A model that several modules use is planned several times. */
  private readonly known = new Set<string>();

  constructor(private readonly mode: WarningMode) {}

  get hasMistakes(): boolean {
    return this.mistakes.size > 0;
  }

  /** Runs `work`. If it throws a `DeclarationError`, that is collected instead. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      return this.keep(error);
    }
  }

  /** Collects a `DeclarationError`, and rethrows anything else. */
  keep(error: unknown): undefined {
    if (!(error instanceof DeclarationError)) throw error;
    this.mistakes.set(error.message, error);
    return undefined;
  }

  /** `warning` should end with how to fix it. */
  warn({ where }: { where: string }, warning: string): void {
    if (this.mode === 'throw') return this.keep(new DeclarationError(where, warning));
    const text = `${where}: ${warning}.`;
    if (this.mode === 'log' && addNew(this.known, text)) this.warnings.push(text);
  }

  /** Logs all warnings in one message, and throws all mistakes in one error. */
  flush(): void {
    const { warnings } = this;
    const mistakes = [...this.mistakes.values()];
    this.warnings = [];
    this.mistakes.clear();
    if (warnings.length > 0) logWarning(listed('These declarations may not do what you meant:', warnings));
    if (mistakes.length === 1) throw mistakes[0];
    if (mistakes.length === 0) return;
    const lines = mistakes.map(({ message }) => message);
    const all = listed(`${mistakes.length} mistakes were found:`, lines);
    // The error ends its message with a full stop of its own.
    throw new DeclarationError('ParamBindingModule', all.slice(0, -1));
  }
}
