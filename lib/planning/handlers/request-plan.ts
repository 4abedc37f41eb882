import type { PipeTransform } from '@nestjs/common';
import { BODY_BYTES } from '../../binders/body-bytes.js';
import { isPipe } from '../../decorators/declaration.js';
import type { BindingTarget, BindOptions } from '../../engine/binder.js';
import { CompositeBinder } from '../../engine/composite-binder.js';
import { locateKey } from '../../engine/keys/locate-key.js';
import { keepNamesApart } from '../../engine/keys/sibling-names.js';
import type { Provided } from '../../engine/provided.js';
import type { CompiledParameter, ParametersPlan } from '../../engine/request-binding.js';
import { type PlannedBinder, plansWithin, type ValuePlan } from '../../engine/value-plan.js';
import { type DeclaredValue, instanceFor, mistake } from '../declarations/declared-value.js';
import { infer, Inferred } from '../declarations/inference.js';
import { withTextChecked } from '../declarations/checked-text.js';
import type { Planner } from '../values/planner.js';

export interface Parameter {
  readonly plan: ValuePlan;
  /** Errors are sorted by this. */
  readonly position: number;
  readonly pipes: readonly Provided<PipeTransform>[];
  readonly options: BindOptions;
  readonly compiled: CompiledParameter | undefined;
}

/** The plan for all parameters that are bound together from one request. */
export interface RequestPlan extends ParametersPlan {
  readonly bound: readonly Parameter[];
  /** The sources that may be read; a custom binder may read any. */
  readonly sources: ReadonlySet<string>;
  /** Some part of it needs to know which keys were read. */
  readonly tracksKeys: boolean;
}

export function declaredParameter(options: BindOptions, target: BindingTarget, where: string): DeclaredValue {
  const isBodyBytes = target.type === Buffer && options.from === 'body' && !options.name;
  const inferred = isBodyBytes
    ? new Inferred(Buffer, new CompositeBinder(() => BODY_BYTES))
    : infer(options, { designType: target.type });
  const type = inferred.type ?? target.type;
  return {
    where,
    role: 'parameter',
    target: { ...target, type },
    options,
    inferred,
    applied: [],
    clues: { designType: target.type },
  };
}

export function planParameter(planner: Planner, declared: DeclaredValue, binder?: PlannedBinder): Parameter {
  const plan = planner.checkedPlan(withTextChecked(planner.settings, declared), binder);
  const { takes } = plan.binder;
  if (!plan.names && (takes === 'operators' || (takes === 'value' && plan.from?.names.join() !== 'body'))) {
    mistake(
      declared,
      "it needs the name of its key, since TypeScript keeps no parameter names. Give one, as in @FromQuery('page') or @BindWith(int(), 'page')",
    );
  }
  const pipes = (declared.options.pipes ?? []).map((pipe) => {
    if (!isPipe(pipe)) {
      mistake(declared, 'one of its pipes has no transform method. Check for a circular import');
    }
    return instanceFor(pipe, planner.injector, declared.where);
  });
  const position = declared.target.index ?? 0;
  const compiled = planner.settings.compiler?.compileParameter(plan, position, planner.settings);
  return { plan, position, pipes, options: declared.options, compiled };
}

export function planRequest(
  { settings }: Planner,
  bound: readonly Parameter[],
  extras: Partial<
    Pick<
      RequestPlan,
      | 'rejectsUnknownKeys'
      | 'schema'
      | 'isBeforeUploads'
      | 'takesBodyAsValue'
      | 'consumes'
      | 'mayReadOtherKeys'
    >
  > = {},
): RequestPlan {
  const parameters = bound.map(({ plan }) => plan);
  const fromOf = (plan: ValuePlan): readonly string[] => (plan.from ?? settings.defaultSources).names;
  keepNamesApart(parameters);

  const all = plansWithin(parameters);
  const named = [...parameters.flatMap(fromOf), ...all.flatMap(({ from }) => from?.names ?? [])];
  const sources = new Set(all.some(({ binder }) => binder.takes === 'custom') ? settings.sourceNames : named);
  const rejectsUnknownKeys = extras.rejectsUnknownKeys ?? false;
  const takesBodyAsValue = (plan: ValuePlan): boolean => {
    const { takes } = plan.binder;
    // A custom binder with no name and no source usually reads something other than the body, such as the user.
    const isMeant =
      takes === 'custom' ? plan.from !== undefined : takes !== 'properties' && takes !== 'entries';
    return !plan.names && isMeant && fromOf(plan).includes('body');
  };

  return {
    bound,
    parameters,
    nestParameters: [],
    sources,
    readsBody: sources.has('body') || rejectsUnknownKeys,
    takesBodyAsValue: extras.takesBodyAsValue || parameters.some(takesBodyAsValue),
    takesBytes: parameters.some(({ binder }) => binder === BODY_BYTES),
    rejectsUnknownKeys,
    tracksKeys:
      rejectsUnknownKeys ||
      all.some(({ binder, schema }) => binder.judgesUnreadKeys || schema?.judgesUnreadKeys),
    mayReadOtherKeys:
      extras.mayReadOtherKeys || parameters.some(({ binder, names }) => binder.takes === 'custom' && !names),
    schema: extras.schema,
    isBeforeUploads: extras.isBeforeUploads,
    // The module's list only applies to bound parameters, and not to checks on Nest's own decorators.
    consumes: extras.consumes ?? (extras.isBeforeUploads ? undefined : settings.consumes),
    locate: locateKey,
  };
}
