import {
  ModelBinder,
  type BinderLike,
  type BindOptions,
  type ModelError,
  type ParamBindingOptions,
} from 'nestjs-param-binding';

/** What a table expects of bad input. Each error is written `key code`, in the order of the response. */
export const refused = (...errors: string[]) => ({ refused: errors });

export const summarise = (errors: readonly ModelError[]) => errors.map(({ key, code }) => `${key} ${code}`);

export const query = (text: string) => ({ url: `/?${text}` });
export const jsonBody = (body: unknown) => ({ body, headers: { 'content-type': 'application/json' } });
export const formBody = (body: string) => ({
  body,
  headers: { 'content-type': 'application/x-www-form-urlencoded' },
});

const standard = new ModelBinder();

/** The bound value, or else `refused(...)`. */
export async function bind(
  request: object,
  binder: BinderLike,
  options?: BindOptions,
  module?: ParamBindingOptions,
) {
  const { value, modelState } = await (module ? new ModelBinder(module) : standard).bind(
    request,
    binder,
    options,
  );
  return modelState.isValid ? value : refused(...summarise(modelState.errors));
}

export async function messages(
  request: object,
  binder: BinderLike,
  options?: BindOptions,
  module?: ParamBindingOptions,
) {
  const { modelState } = await (module ? new ModelBinder(module) : standard).bind(request, binder, options);
  return modelState.errors.map(({ message }) => message);
}

export const bindText = (binder: BinderLike, text: string) =>
  bind(query(`v=${encodeURIComponent(text)}`), binder, { name: 'v' });
export const bindJson = (binder: BinderLike, v: unknown) => bind(jsonBody({ v }), binder, { name: 'v' });

export const INVALID = refused('v invalid_value');

/** Property tests are repeatable and quick. FUZZ_RUNS makes them long, with a new seed each time. */
export const FUZZ = process.env.FUZZ_RUNS
  ? { numRuns: Number(process.env.FUZZ_RUNS) }
  : { numRuns: 300, seed: 20_210_401 };
