import type { Class } from '../../core/values.js';
import { isSchema } from '../../engine/binder.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import type { StartupReport } from '../startup-report.js';
import type { DeclaredValue } from './declared-value.js';

const PRIMITIVES: unknown[] = [String, Number, Boolean, BigInt];
const BUILT_IN_TYPES: unknown[] = [...PRIMITIVES, Date, Array, Set, Map];

function describe(type: Class): string {
  return type === Object ? 'an object' : PRIMITIVES.includes(type) ? type.name.toLowerCase() : type.name;
}

/** Warns if a binder's values do not have the declared type. Two different classes may be compatible, so they pass. */
export function checkDeclaredType(
  report: StartupReport,
  declared: DeclaredValue,
  { binder, schema }: ValuePlan,
  recorded: unknown,
): void {
  const { pipes, validate } = declared.options;
  const mayChange = schema || pipes?.length || validate?.some(isSchema);
  if (mayChange || binder.gives === undefined || binder.gives === recorded) return;
  if (typeof recorded !== 'function' || recorded === Object || recorded === Function) return;
  if (!BUILT_IN_TYPES.includes(recorded) && !PRIMITIVES.includes(binder.gives)) return;
  const [given, wanted] = [binder.gives, recorded].map((type) => describe(type as Class));
  report.warn(declared, `its binder gives ${given}, but it is declared as ${wanted}. Change one of them`);
}
