import { type INestApplication, RequestMethod, type Type } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { ApiProperty, ApiQuery } from '@nestjs/swagger';
import { type Class, metadataList, type Properties } from '../core/values.js';
import { BINDING_HOST, MISSING_MODULE } from '../decorators/binding-host.js';
import { handlerOf } from '../decorators/handler-metadata.js';
import type { ErrorFormat } from '../errors/error-formats.js';
import { modulesProviding } from '../internals/nest/container.js';
import { httpCodeOf, httpMethodOf, interceptorsOf } from '../internals/nest/metadata.js';
import { API, checkSwagger, pluginMetadata } from '../internals/swagger.js';
import { RespondWithModelErrors } from '../nest/respond-with-model-errors.interceptor.js';
import type { AppBindings } from '../nest/wiring/app-bindings.js';
import type { HandlerPlan } from '../planning/handlers/handler-plan.js';
import { FORM_TYPE, MULTIPART_TYPE } from '../sources/http/media-types.js';
import { type ApiParameter, userMetadata } from './api-metadata.js';
import { Components } from './components.js';
import { errorResponse } from './error-schemas.js';
import { Operation } from './operation.js';
import { Schemas } from './schemas.js';

const isSame = (a: ApiParameter, b: ApiParameter): boolean =>
  a.in === b.in &&
  (a.in === 'body' ||
    (a.in === 'header' ? a.name?.toLowerCase() === b.name?.toLowerCase() : a.name === b.name));

/** The app's own decorators win. If they give no type, as in `@ApiQuery({ name, description })`, ours is used. */
function merged(ours: readonly ApiParameter[], users: readonly ApiParameter[]): ApiParameter[] {
  const tellsType = ({ in: location, type, schema, content }: ApiParameter): boolean =>
    // `@ApiBody` puts String there when it was given no type.
    Boolean(schema ?? content ?? (location === 'body' && type === String ? undefined : type));
  const completed = ours.map((parameter) => {
    const own = users.find((user) => isSame(user, parameter));
    if (!own) return parameter;
    const { type, isArray, ...rest } = own;
    return tellsType(own) ? own : { ...parameter, ...rest };
  });
  return [...completed, ...users.filter((user) => !ours.some((parameter) => isSame(user, parameter)))];
}

/** The format of a handler's errors. It is `undefined` if the app's `exceptionFactory` makes the response. */
function errorFormatOf(
  { runner: { settings }, config }: AppBindings,
  controller: Class,
  handler: object,
): ErrorFormat | undefined {
  const innermost = [...config.getGlobalInterceptors(), ...interceptorsOf(controller, handler)].findLast(
    (own) => own === RespondWithModelErrors || own instanceof RespondWithModelErrors,
  ) as RespondWithModelErrors | undefined;
  return settings.exceptionFactory ? undefined : (innermost?.errorFormat ?? settings.errorFormat);
}

function responsesOf(
  plan: HandlerPlan,
  handler: object,
  app: AppBindings,
  components: Components,
): Properties {
  const { settings } = app.runner;
  const format = errorFormatOf(app, plan.controller, handler);
  const own = userMetadata<Properties>(API.responses, handler);
  const inherited = (Reflect.getMetadata(API.responses, plan.controller) as Properties | undefined) ?? {};
  const responses: Properties = {};
  // `@nestjs/swagger` adds the success response only to a handler that has no other.
  if (!own && !pluginMetadata(plan.controller, plan.method)?.type) {
    responses[httpCodeOf(handler) ?? (httpMethodOf(handler) === RequestMethod.POST ? 201 : 200)] = {
      description: '',
    };
  }
  const asked = [...plan.parameters, ...plan.nestParameters].flatMap(
    ({ required }) => required?.status ?? [],
  );
  for (const status of [...asked, settings.errorStatus]) {
    const description =
      status === settings.errorStatus
        ? 'The request has errors.'
        : 'A required value is missing or matches nothing.';
    if (!inherited[status]) responses[status] = errorResponse(format, description, components);
  }
  return { ...responses, ...own };
}

/** Describes parameters such as `@Body('key', RequiredParam)`, which `@nestjs/swagger` ignores. */
function nestBodyParameter({ nestParameters }: HandlerPlan): ApiParameter | undefined {
  const inBody = nestParameters.filter(({ source }) => source === 'body');
  const required = inBody.flatMap(({ name, required }) => (required && name) || []);
  if (required.length === 0 || inBody.some(({ name }) => name === undefined)) return undefined;
  const typeOf = (type: unknown): object =>
    [String, Number, Boolean].some((scalar) => scalar === type)
      ? { type: (type as StringConstructor).name.toLowerCase() }
      : {};
  const properties = Object.fromEntries(inBody.map(({ name, type }) => [name, typeOf(type)]));
  return { in: 'body', required: true, schema: { type: 'object', properties, required } };
}

/**
 * `@ApiBody` has no `encoding` before version 11, and since then puts it under JSON too. So a body that needs one is
 * moved to the operation, which is copied as it is.
 */
function addEncoding(
  { controller, nestParameters }: HandlerPlan,
  handler: object,
  encoding: Properties,
): void {
  const types = metadataList<string>(API.consumes, controller, handler);
  const isForm = (type: string): boolean => type === FORM_TYPE || type === MULTIPART_TYPE;
  if (!types.some(isForm) || nestParameters.some(({ source }) => source === 'body')) return;

  const parameters = Reflect.getMetadata(API.parameters, handler) as ApiParameter[];
  const body = parameters.find((parameter) => parameter.in === 'body')!;
  const { schema, examples, required, description } = body;
  const content = types.map((type) => [type, { schema, examples, ...(isForm(type) && { encoding }) }]);
  const requestBody = { required, description, content: Object.fromEntries(content) };
  const others = parameters.filter((other) => other !== body);
  const operation = { ...userMetadata<object>(API.operation, handler), requestBody };
  Reflect.defineMetadata(API.parameters, others, handler);
  Reflect.defineMetadata(API.operation, operation, handler);
}

function describeHandler(
  plan: HandlerPlan,
  app: AppBindings,
  schemas: Schemas,
  components: Components,
): void {
  const handler = handlerOf(plan.controller, plan.method);
  const operation = new Operation(plan, handler, schemas, app.runner.settings);
  const body = operation.body();
  const inherited = metadataList<ApiParameter>(API.controllerHeaders, plan.controller);
  const bodyParameter = body?.parameter ?? nestBodyParameter(plan);
  // As in `@ApiBody`, the type `String` means that the schema should be used.
  const ours = [
    ...operation.parameters().filter((parameter) => !inherited.some((header) => isSame(header, parameter))),
    ...(bodyParameter ? [{ ...bodyParameter, type: String }] : []),
  ];

  const parameters = merged(ours, userMetadata<ApiParameter[]>(API.parameters, handler) ?? []);
  const consumes = userMetadata<string[]>(API.consumes, handler);
  const hasOwnBody = body !== undefined && !parameters.some(({ schema }) => schema === body.parameter.schema);
  const hasOwnTypes = consumes !== undefined || Reflect.hasMetadata(API.consumes, plan.controller);

  Reflect.defineMetadata(API.parameters, parameters, handler);
  Reflect.defineMetadata(API.consumes, hasOwnBody || hasOwnTypes ? consumes : body?.mediaTypes, handler);
  if (body?.encoding && !hasOwnBody) addEncoding(plan, handler, body.encoding);
  Reflect.defineMetadata(API.responses, responsesOf(plan, handler, app, components), handler);
  const models = [...(userMetadata<unknown[]>(API.extraModels, handler) ?? []), ...components.takeUsed()];
  Reflect.defineMetadata(API.extraModels, models, handler);
}

/**
 * Documents what each handler's bindings accept. Call it before `SwaggerModule.createDocument`. Whatever your
 * own `@Api…` decorators say wins. `schemaName` names the component of a model that has no `@ApiSchema`.
 *
 * @example
 * describeBindings(app);
 * SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, config));
 */
export function describeBindings(
  app: INestApplication,
  { schemaName = (type) => `${type.name}Input` }: { schemaName?: (type: Type) => string } = {},
): void {
  if (modulesProviding(app.get(ModulesContainer), BINDING_HOST).length === 0) throw new Error(MISSING_MODULE);
  checkSwagger(ApiProperty({ type: String }), ApiQuery({ name: 'key' }));
  const bindings = app.get<AppBindings>(BINDING_HOST);
  const components = new Components();
  const schemas = new Schemas(components, (type) => schemaName(type as Type));
  for (const plan of bindings.handlers) describeHandler(plan, bindings, schemas, components);
}
