import type { PipeTransform } from '@nestjs/common';
import type { BindingTarget, BindOptions } from '../binders/binder.js';
import { locateKey } from '../binders/locate.js';
import type { RunPlan } from '../binders/run.js';
import {
  isModelLike,
  slotsIn,
  type PlannedBinder,
  type Provided,
  type Shape,
  type Slot,
} from '../binders/slot.js';
import { isPipe } from '../decorators/declaration.js';
import { infer } from './inference.js';
import type { Planner } from './planner.js';
import { instanceFor, mistake, type Site } from './site.js';
import { keepNamesApart } from './slot-options.js';

export interface Parameter {
  readonly slot: Slot;
  /** Orders its errors among the others'. */
  readonly position: number;
  readonly pipes: readonly Provided<PipeTransform>[];
  readonly options: BindOptions;
}

/** What is bound from one request in one go. */
export interface RequestPlan extends RunPlan {
  readonly bound: readonly Parameter[];
  /** The sources that may be read; a custom binder may read any. */
  readonly sources: ReadonlySet<string>;
  readonly readsBody: boolean;
  readonly rejectsUnknownKeys: boolean;
}

export function parameterSite(options: BindOptions, target: BindingTarget, where: string): Site {
  const inferred = infer(options, { designType: target.type });
  return {
    where,
    role: 'parameter',
    target: { ...target, type: inferred.type ?? target.type },
    options,
    inferred,
    applied: [],
  };
}

export function planParameter(planner: Planner, site: Site, binder?: PlannedBinder): Parameter {
  const slot = planner.checkedSlot(site, binder);
  const { kind } = slot.binder.shape;
  if (
    !slot.names &&
    (kind === 'filter' || ((kind === 'scalar' || kind === 'json') && slot.from?.names.join() !== 'body'))
  ) {
    mistake(
      site,
      "it needs the name of its key, since TypeScript keeps no parameter names. Give one, as in @FromQuery('page') or @BindWith(int(), 'page')",
    );
  }
  const pipes = (site.options.pipes ?? []).map((pipe) => {
    if (!isPipe(pipe)) mistake(site, 'one of its pipes has no transform method. Check for a circular import');
    return instanceFor(pipe, planner.injector, site.where);
  });
  return { slot, position: site.target.index ?? 0, pipes, options: site.options };
}

/** Adds the sources that anything in `shape` names to `found`. False if a custom binder makes that unknowable. */
function sourcesWithin(shape: Shape, found: Set<string>, seen: Set<Shape>): boolean {
  if (shape.kind === 'custom') return false;
  if (seen.size === seen.add(shape).size) return true;
  return slotsIn(shape).every(({ from, binder }) => {
    for (const name of from?.names ?? []) found.add(name);
    return sourcesWithin(binder.shape, found, seen);
  });
}

export function planRequest(
  { settings }: Planner,
  bound: readonly Parameter[],
  extras: Partial<
    Pick<RequestPlan, 'rejectsUnknownKeys' | 'schema' | 'early' | 'wholeBody' | 'consumes'>
  > = {},
): RequestPlan {
  const parameters = bound.map(({ slot }) => slot);
  const fromOf = (slot: Slot): readonly string[] => (slot.from ?? settings.defaultSources).names;
  keepNamesApart(parameters);

  const named = new Set(parameters.flatMap(fromOf));
  const seen = new Set<Shape>();
  const isKnown = parameters.every(({ binder }) => sourcesWithin(binder.shape, named, seen));
  const sources = isKnown ? named : new Set(settings.sourceNames);
  const rejectsUnknownKeys = extras.rejectsUnknownKeys ?? false;
  const takesWholeBody = (slot: Slot): boolean => {
    const { shape } = slot.binder;
    // An unnamed custom binder with the default sources more often reads something else, such as the user.
    const isMeant =
      shape.kind === 'custom' ? slot.from !== undefined : !isModelLike(shape) && shape.kind !== 'dictionary';
    return !slot.names && isMeant && fromOf(slot).includes('body');
  };

  return {
    bound,
    parameters,
    sources,
    readsBody: sources.has('body') || rejectsUnknownKeys,
    wholeBody: extras.wholeBody || parameters.some(takesWholeBody),
    rejectsUnknownKeys,
    schema: extras.schema,
    early: extras.early,
    // The module's list is for bound parameters, and not for what a guard checks on a route with Nest's own.
    consumes: extras.consumes ?? (extras.early ? undefined : settings.consumes),
    locate: locateKey,
  };
}
