export type {
  Binder,
  BinderLike,
  BindingContext,
  BindingTarget,
  BindOptions,
  Bound,
  ParamValidator,
  Pipe,
  RequiredOptions,
  ValidationContext,
} from './engine/binder.js';
export { asSent } from './binders/as-sent.js';
export { calendarDate } from './binders/scalars/calendar-date.js';
export { date } from './binders/scalars/date.js';
export { map, record } from './binders/collections/dictionary.js';
export { duration } from './binders/scalars/duration.js';
export { enumOf } from './binders/scalars/enum.js';
export { file } from './binders/files/file.js';
export { colonSuffixed, type Filter } from './binders/collections/filter.js';
export { json } from './binders/json.js';
export { commaSeparated, list } from './binders/collections/list.js';
export { acceptLanguage } from './binders/scalars/locale.js';
export { nullable } from './binders/nullable.js';
export { bigint, decimal, int, number } from './binders/scalars/numbers.js';
export { oneOf } from './binders/models/one-of.js';
export { patchOf, type Patch, type PatchOf } from './binders/models/patch.js';
export { boolean, string, uuid } from './binders/scalars/text.js';
export { timeOfDay, type TimeOfDay } from './binders/scalars/time-of-day.js';
export {
  BindAlias,
  BindModelState,
  BindNever,
  BindRequired,
  BindWith,
  FromBody,
  FromCookie,
  FromFile,
  FromHeader,
  FromQuery,
  FromRequest,
  FromRoute,
  FromSession,
} from './decorators/binding.decorators.js';
export type { CheckedDecorator } from './decorators/checked-decorator.js';
export { createBinderDecorator } from './decorators/create-binder-decorator.js';
export type { BinderDecorator } from './decorators/declaration.js';
export type { MessageId } from './errors/catalogue.js';
export type { ErrorFormatter } from './errors/error-formats.js';
export { ModelBindingException } from './errors/model-binding.exception.js';
export type { ModelError } from './errors/model-error.js';
export { ModelState } from './errors/model-state.js';
export { FastValidationPipe, withFastValidation } from './fast-pipe/fast-validation.pipe.js';
export { listQuery } from './list-query/list-query.js';
export { pageOf } from './list-query/page-of.js';
export type { CursorQuery, ListFilters, ListQuery } from './list-query/types.js';
export { applyPatch } from './patching/apply-patch.js';
export { Consumes } from './nest/consumes.decorator.js';
export { MatchRoute, MatchRouteGuard } from './nest/match-route.guard.js';
export { ModelBinder, type BindingResult } from './nest/model-binder.service.js';
export { ParamBindingModule, type ParamBindingOptionsFactory } from './nest/param-binding.module.js';
export { RejectUnknownKeys } from './nest/reject-unknown-keys.decorator.js';
export { RequiredParam } from './nest/required-param.pipe.js';
export { RequiredParamsGuard, RequireParams } from './nest/required-params.guard.js';
export { RespondWithModelErrors } from './nest/respond-with-model-errors.interceptor.js';
export type { ParamBindingOptions } from './planning/settings/options.js';
export type { BindingRequest } from './core/request.js';
export type { BodyFormat } from './sources/bodies/body-format.js';
export type { BoundFile } from './sources/uploads/upload.js';
export type { ValueSource } from './sources/source-settings.js';
