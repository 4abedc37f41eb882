import type { ExecutionContext } from '@nestjs/common';
import { andThen, isPromise, type MaybePromise, type Pending, track } from '../../core/maybe-async.js';
import type { BindingRequest } from '../../core/request.js';
import { checkUnknownKeys } from '../../engine/keys/unknown-keys.js';
import { FAILED, type RequestBinding } from '../../engine/request-binding.js';
import type { HandlerPlan } from '../../planning/handlers/handler-plan.js';
import { discardBody } from './upload-routes.js';
import { checkNestParameters } from './nest-parameters.js';
import type { PlanRunner } from './plan-runner.js';

/** Nest asks for one argument at a time, but we bind them all at once. The result is kept on the request. */
interface BoundArguments {
  readonly plan: HandlerPlan;
  /** The arguments by position, or `undefined` if binding threw. */
  args: MaybePromise<unknown[]> | undefined;
  thrown: unknown;
  /** The number of arguments that Nest has yet to ask for. */
  remaining: number;
}

type BoundRequest = BindingRequest & { [OUTCOME]?: BoundArguments };

const OUTCOME = Symbol('bound arguments');

/** An error in one of these stops the handler, even if it takes `@BindModelState()`. */
const FATAL_SOURCES = ['route', 'session', 'user'];

function mayRunDespiteErrors({ state }: RequestBinding, plan: HandlerPlan): boolean {
  return (
    plan.stateIndices.length > 0 &&
    !state.hasError(
      ({ code, source }, { decisive }) =>
        decisive || code === 'limit_exceeded' || FATAL_SOURCES.includes(source),
    )
  );
}

function toArguments(
  runner: PlanRunner,
  requestBinding: RequestBinding,
  plan: HandlerPlan,
  values: unknown[],
): MaybePromise<unknown[]> {
  const lacksNestValue = checkNestParameters(requestBinding, plan.nestParameters);
  checkUnknownKeys(requestBinding);
  if (!requestBinding.state.isValid && (lacksNestValue || !mayRunDespiteErrors(requestBinding, plan))) {
    const exception = requestBinding.state.toException();
    const make = (): unknown => requestBinding.settings.exceptionFactory?.(exception.recorded);
    return andThen(andThen(discardBody(requestBinding.executionContext!), make), (made) => {
      throw made ?? exception;
    });
  }

  const args: unknown[] = [];
  for (const index of plan.stateIndices) args[index] = requestBinding.state;
  let piping: Pending;
  for (let at = 0; at < values.length; at++) {
    const parameter = plan.bound[at];
    if (values[at] === FAILED) continue;
    args[parameter.position] = values[at];
    if (parameter.pipes.length === 0) continue;
    const piped = runner.applyPipes(parameter, values[at], requestBinding.request);
    piping = track(
      piping,
      andThen(piped, (value) => void (args[parameter.position] = value)),
    );
  }
  return piping ? Promise.all(piping).then(() => args) : args;
}

function bindAll(runner: PlanRunner, plan: HandlerPlan, context: ExecutionContext): BoundArguments {
  const request = context.getArgByIndex<BoundRequest>(0);
  const remaining = plan.bound.length + plan.stateIndices.length;
  const outcome: BoundArguments = { plan, args: undefined, thrown: undefined, remaining };
  try {
    const requestBinding = runner.start(plan, request, context);
    outcome.args = andThen(runner.bind(requestBinding), (values) =>
      toArguments(runner, requestBinding, plan, values),
    );
  } catch (thrown) {
    outcome.thrown = thrown;
  }
  return (request[OUTCOME] = outcome);
}

/** The plan is compared because Express's `next()` can pass one request on to a second handler. */
function outcomeOf(plan: HandlerPlan, context: ExecutionContext): BoundArguments | undefined {
  const outcome = context.getArgByIndex<BoundRequest>(0)[OUTCOME];
  return outcome?.plan === plan ? outcome : undefined;
}

/** Returns one of a handler's arguments. It throws or rejects if the handler must not run. */
export function bindArgument(
  runner: PlanRunner,
  plan: HandlerPlan,
  index: number,
  context: ExecutionContext,
): unknown {
  const earlier = outcomeOf(plan, context);
  // If all arguments have been handed out already, an interceptor is retrying the handler.
  const outcome = earlier?.remaining ? earlier : bindAll(runner, plan, context);
  const { args } = outcome;
  outcome.remaining--;
  if (!args) throw outcome.thrown;
  if (isPromise(args)) return args.then((all) => all[index]);
  // Release the arguments, so that the request does not keep a large model alive.
  if (outcome.remaining === 0) outcome.args = [];
  return args[index];
}

/** Rejects if the handler must not run. It reuses the result if the request has been bound already. */
export async function checkArguments(
  runner: PlanRunner,
  plan: HandlerPlan,
  context: ExecutionContext,
): Promise<void> {
  const { args, thrown } = outcomeOf(plan, context) ?? bindAll(runner, plan, context);
  if (!args) throw thrown;
  await args;
}
