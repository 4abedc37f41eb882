import type { ExecutionContext } from '@nestjs/common';
import type { Run } from '../binders/run.js';
import { andThen, track, type MaybePromise, type Pending } from '../maybe-async.js';
import type { HandlerPlan } from '../planning/handler-plan.js';
import type { BindingRequest } from '../request.js';
import { FAILED, type Engine } from './engine.js';
import { checkStockParameters } from './stock-parameters.js';

/** The arguments by position, or what was thrown. Nest asks for each parameter apart, but all are bound at once. */
interface Outcome {
  readonly plan: HandlerPlan;
  readonly args: MaybePromise<unknown[]> | undefined;
  readonly thrown: unknown;
}

const OUTCOME = Symbol('bound arguments');

/** Sources whose values the user did not type, and a handler that shows a form again relies on. */
const TRUSTED_SOURCES = ['route', 'session', 'user'];

function mayRunDespiteErrors({ state }: Run, plan: HandlerPlan): boolean {
  return (
    plan.stateIndices.length > 0 &&
    !state.hasError(
      ({ code, source }, { decisive }) =>
        decisive || code === 'limit_exceeded' || TRUSTED_SOURCES.includes(source),
    )
  );
}

function toArguments(
  engine: Engine,
  run: Run,
  plan: HandlerPlan,
  values: unknown[],
): MaybePromise<unknown[]> {
  const lacksStockValue = checkStockParameters(run, plan.stock);
  engine.audit(run, plan.stock);
  if (!run.state.isValid && (lacksStockValue || !mayRunDespiteErrors(run, plan))) {
    throw run.state.toException();
  }

  const args: unknown[] = [];
  for (const index of plan.stateIndices) args[index] = run.state;
  let piping: Pending;
  for (let at = 0; at < values.length; at++) {
    const parameter = plan.bound[at];
    if (values[at] === FAILED) continue;
    args[parameter.position] = values[at];
    if (parameter.pipes.length === 0) continue;
    const piped = engine.applyPipes(parameter, values[at], run.request);
    piping = track(
      piping,
      andThen(piped, (value) => void (args[parameter.position] = value)),
    );
  }
  return piping ? Promise.all(piping).then(() => args) : args;
}

/** Binds a handler's arguments, once for each request, or throws what keeps the handler from running. */
export function bindHandler(
  engine: Engine,
  plan: HandlerPlan,
  context: ExecutionContext,
): MaybePromise<unknown[]> {
  const request = context.getArgByIndex<BindingRequest & { [OUTCOME]?: Outcome }>(0);
  let outcome = request[OUTCOME];
  // Express's `next()` can take one request to a second handler.
  if (outcome?.plan !== plan) {
    try {
      const run = engine.start(plan, request, context);
      const args = andThen(engine.bind(run, plan), (values) => toArguments(engine, run, plan, values));
      outcome = { plan, args, thrown: undefined };
    } catch (thrown) {
      outcome = { plan, args: undefined, thrown };
    }
    request[OUTCOME] = outcome;
  }
  if (!outcome.args) throw outcome.thrown;
  return outcome.args;
}
