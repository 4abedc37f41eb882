import type { PlannedBinder, Schema } from '../engine/value-plan.js';

/** One key that a client may send. */
export interface Key {
  readonly source: string;
  readonly name: string;
  readonly required: boolean;
  readonly schema: Schema;
  readonly binder: PlannedBinder;
  /** The key that this one is an alias of. */
  readonly aliasOf?: string;
}
