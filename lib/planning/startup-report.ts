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

/** What planning has found wrong or doubtful, kept so that all of it is told at once. */
export class StartupReport {
  private readonly mistakes = new Map<string, Error>();
  private warnings: string[] = [];
  /** A model that several handlers or modules use is planned several times. */
  private readonly known = new Set<string>();

  constructor(private readonly mode: WarningMode) {}

  get hasMistakes(): boolean {
    return this.mistakes.size > 0;
  }

  /** Runs `work`, and keeps its mistake in place of throwing it. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      return this.keep(error);
    }
  }

  /** Rethrows anything but a mistake. */
  keep(error: unknown): undefined {
    if (!(error instanceof DeclarationError)) throw error;
    this.mistakes.set(error.message, error);
    return undefined;
  }

  /** `warning` ends in the fix. */
  warn({ where }: { where: string }, warning: string): void {
    if (this.mode === 'throw') return this.keep(new DeclarationError(where, warning));
    const text = `${where}: ${warning}.`;
    if (this.mode === 'log' && addNew(this.known, text)) this.warnings.push(text);
  }

  /** Logs the warnings so far in one message, and throws the mistakes in one error. */
  flush(): void {
    const { warnings } = this;
    const mistakes = [...this.mistakes.values()];
    this.warnings = [];
    this.mistakes.clear();
    if (warnings.length > 0) logWarning(listed('These declarations may not do what was meant:', warnings));
    if (mistakes.length === 1) throw mistakes[0];
    if (mistakes.length === 0) return;
    const lines = mistakes.map(({ message }) => message);
    const all = listed(`${mistakes.length} mistakes were found:`, lines);
    // The error ends its message with a full stop of its own.
    throw new DeclarationError('ParamBindingModule', all.slice(0, -1));
  }
}
