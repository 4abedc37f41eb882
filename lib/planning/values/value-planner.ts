import type { ResultValidator } from '../../binders/custom.js';
import type { PlannedBinder, ValuePlan } from '../../engine/value-plan.js';
import type { OptionChecks } from '../../validation/validate-option.js';
import type { DeclaredValue } from '../declarations/declared-value.js';
import type { Settings } from '../settings/settings.js';
import type { StartupReport } from '../startup-report.js';

/** The part of `Planner` that the other planners use. They import this, so that there is no import cycle. */
export interface ValuePlanner {
  readonly settings: Settings;
  planAndReport<T>(work: () => T): T;
  readonly report: StartupReport;
  plan(declared: DeclaredValue, binder?: PlannedBinder): ValuePlan;
  checkedPlan(declared: DeclaredValue): ValuePlan;
  checks(declared: DeclaredValue): OptionChecks | undefined;
  resultValidator(declared: DeclaredValue): ResultValidator;
}
