import { ValidationPipe } from '@nestjs/common';
import { ModelPlan } from '../../binders/models/model.js';
import { UnionBinder } from '../../binders/models/one-of.js';
import { describeMember } from '../../core/declaration-error.js';
import { innermost, type PlannedBinder } from '../../engine/value-plan.js';
import { exposureOf } from '../../internals/class-transformer/storage.js';
import { hasNestStep, protectionsOf } from '../../internals/nest/validation-pipe.js';
import type { InstanceValidator } from '../../validation/instance-validator.js';
import type { StartupReport } from '../startup-report.js';
import type { HandlerPlan } from './handler-plan.js';
import type { Parameter } from './request-plan.js';

/* A bound parameter does not pass through the app's pipes as a DTO. These warnings say where that protects it less. */

function classModelsOf(binder: PlannedBinder): ModelPlan[] {
  const all = binder instanceof UnionBinder ? [...binder.variants.values()] : [binder];
  return all.filter((model): model is ModelPlan => model instanceof ModelPlan && model.type !== Object);
}

/** A parameter's models and those nested in them. `whitelist` only reaches those that have `@ValidateNested`. */
function modelsWithin(binder: PlannedBinder, onlyValidated: boolean): ModelPlan[] {
  const found = new Set(classModelsOf(binder));
  for (const { validator } of found) {
    const followed = (validator as InstanceValidator | undefined)?.properties.filter(
      ({ rules }) => rules.isNested || !onlyValidated,
    );
    for (const model of followed?.flatMap(({ plan }) => classModelsOf(innermost(plan.binder))) ?? []) {
      found.add(model);
    }
  }
  return [...found];
}

function* lossesOf({ plan, options }: Parameter, pipe: ValidationPipe): Generator<string> {
  const { whitelist, excludeExtraneousValues } = protectionsOf(pipe);
  const models = modelsWithin(plan.binder, !excludeExtraneousValues);
  const { name } = pipe.constructor;
  const keeping = models.find(({ keptKeys }) => keptKeys);
  if (keeping && (whitelist || excludeExtraneousValues)) {
    yield `${keeping.type.name} keeps unknown keys, but the app's ${name} would have removed them with ${whitelist ? 'whitelist' : 'excludeExtraneousValues'}. Set unknownKeys: 'ignore' on this parameter or in the module`;
  }
  const unexposed = (excludeExtraneousValues ? models : []).flatMap(({ type, properties }) =>
    properties.flatMap(({ property }) =>
      exposureOf(type).exposed.includes(property) ? [] : describeMember(type, property),
    ),
  );
  if (unexposed.length > 0) {
    yield `clients can now set ${[...new Set(unexposed)].join(', ')}, which the app's ${name} would have dropped with excludeExtraneousValues. Add @Expose() to each property that they may set, and @BindNever() to the others`;
  }
  const step = ['transform', 'validate'].find((own) => !hasNestStep(pipe, own));
  const isListed = options.pipes?.some(
    (own) => own === pipe.constructor || own.constructor === pipe.constructor,
  );
  if (step && models.length > 0 && !(step === 'transform' && isListed)) {
    yield `the app's ${name} has its own ${step} method, which no longer gets this DTO. Move that code into the parameter's validate option or its own pipes, or keep Nest's decorator here`;
  }
}

/** `pipes` are the global ones, the controller's and the handler's. */
export function checkPipes(
  report: StartupReport,
  { controller, method, bound }: HandlerPlan,
  pipes: readonly unknown[],
): void {
  for (const pipe of pipes.filter((own) => own instanceof ValidationPipe)) {
    for (const parameter of bound) {
      const where = describeMember(controller, method, parameter.position);
      for (const loss of lossesOf(parameter, pipe)) report.warn({ where }, loss);
    }
  }
}
