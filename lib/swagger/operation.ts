import { RequestMethod } from '@nestjs/common';
import { ListBinder } from '../binders/collections/list.js';
import { BODY_BYTES } from '../binders/body-bytes.js';
import { FileBinder } from '../binders/files/file.js';
import { ModelPlan, type PropertyPlan } from '../binders/models/model.js';
import type { Properties } from '../core/values.js';
import type { Schema } from '../engine/value-plan.js';
import { httpMethodOf, pathsOf } from '../internals/nest/metadata.js';
import type { HandlerPlan } from '../planning/handlers/handler-plan.js';
import { parameterNamesIn } from '../planning/handlers/route-warnings.js';
import type { Settings } from '../planning/settings/settings.js';
import { FORM_TYPE, isExactType, isInRange, JSON_TYPE, MULTIPART_TYPE } from '../sources/http/media-types.js';
import { impliedSchemas } from '../validation/rule-schemas.js';
import { decoratorRulesIn } from '../validation/validate-option.js';
import type { ApiParameter } from './api-metadata.js';
import type { Key } from './key.js';
import { Keys } from './keys.js';
import { type Described, isRequired, type Schemas, visibleBinder } from './schemas.js';
import { formEncoding, holdsFile, serialisation } from './styles.js';

const LOCATIONS: Record<string, string | undefined> = {
  route: 'path',
  query: 'query',
  header: 'header',
  cookie: 'cookie',
};
const WITHOUT_BODY = [RequestMethod.GET, RequestMethod.HEAD, RequestMethod.DELETE, RequestMethod.OPTIONS];

function toParameter(key: Key): ApiParameter {
  const { description, deprecated, ...schema } = key.schema;
  const notes = [key.aliasOf && `An alias of ${key.aliasOf}.`, description].filter(Boolean).join(' ');
  // Swagger UI fills a default in, and an alias sent beside its name would conflict with it.
  if (key.aliasOf) delete schema.default;
  return {
    name: key.name,
    in: LOCATIONS[key.source]!,
    required: key.required || key.source === 'route',
    ...(notes && { description: notes }),
    ...(deprecated === true && { deprecated }),
    ...serialisation({ ...key, schema }),
  };
}

function withoutRepeats(keys: readonly Key[]): Key[] {
  const byName = new Map<string, Key>();
  for (const key of keys) {
    const identity = `${key.source} ${key.name}`;
    const earlier = byName.get(identity);
    byName.set(identity, earlier ? { ...earlier, required: earlier.required || key.required } : key);
  }
  return [...byName.values()];
}

/** What one handler's plan accepts. */
export class Operation {
  private readonly routeNames: readonly string[];
  private readonly hasBody: boolean;
  private readonly values: readonly Described[];
  private readonly keys: readonly Key[];

  constructor(
    private readonly plan: HandlerPlan,
    handler: object,
    private readonly schemas: Schemas,
    private readonly settings: Settings,
  ) {
    const defaults = settings.defaultSources.names;
    const named = parameterNamesIn(pathsOf(plan.controller, handler));
    this.routeNames = defaults.includes('route') ? named : [];
    this.hasBody = defaults.includes('body') && !WITHOUT_BODY.includes(httpMethodOf(handler)!);
    this.values = plan.bound.map(({ plan, options }) => ({
      plan,
      describe: () => ({ ...impliedSchemas(decoratorRulesIn(options.validate)), required: false }),
    }));

    const keys = new Keys(schemas, (value, among) => this.routeNameOf(value, among), named);
    const scope = { prefix: '', required: true, routeNames: this.routeNames, within: [] };
    this.keys = withoutRepeats(
      this.values.flatMap((value) => keys.of(value, { ...scope, source: this.sourceOf(value) })),
    );
  }

  parameters(): ApiParameter[] {
    return this.keys.filter(({ source, name }) => LOCATIONS[source] && name).map(toParameter);
  }

  body(): { parameter: ApiParameter; mediaTypes: string[]; encoding: Properties | undefined } | undefined {
    const keys = this.keys.filter(
      ({ source, aliasOf }) => (source === 'body' || source === 'file') && !aliasOf,
    );
    if (keys.length === 0) return undefined;
    const inBody = this.values.filter((value) => this.sourceOf(value) === 'body');
    const required = keys.some((key) => key.required) || inBody.some(isRequired);

    const bytes = inBody.find(({ plan }) => !plan.names && (plan.binder.file || plan.binder === BODY_BYTES))
      ?.plan.binder;
    if (bytes && inBody.length === 1) {
      const types = bytes instanceof FileBinder ? bytes.mimeTypes : undefined;
      const schema = this.schemas.of(inBody[0]);
      return {
        parameter: { in: 'body', required, schema },
        mediaTypes: this.consumed([...(types ?? ['application/octet-stream'])]),
        encoding: undefined,
      };
    }
    if (keys.some(({ source, binder }) => source === 'file' || holdsFile(binder))) {
      return {
        parameter: { in: 'body', required, schema: formSchema(keys) },
        mediaTypes: [MULTIPART_TYPE],
        encoding: formEncoding(keys),
      };
    }
    // Clients disagree on how to write a nested object in a form, so we only offer a form for a flat body.
    const isFlat = keys.every(
      ({ name, binder }) =>
        /^[^.[:]+$/.test(name) && ['value', 'items', 'custom'].includes(binder.takes) && !binder.inner,
    );
    const added = this.settings.bodyFormats.map(({ mediaTypes }) => mediaTypes.find(isExactType) ?? []);
    return {
      parameter: { in: 'body', required, schema: this.jsonSchema() },
      mediaTypes: this.consumed([JSON_TYPE, isFlat ? FORM_TYPE : [], ...added].flat()),
      encoding: formEncoding(keys),
    };
  }

  /** Returns the types that `consumes` lists, if any. A wildcard is replaced with those of `offered` that match it. */
  private consumed(offered: string[]): string[] {
    const listed = this.plan.consumes?.flatMap((range) => {
      const taken = offered.filter((type) => isInRange(type, range));
      return taken.length > 0 ? taken : range.replace(/^\+/, 'application/*+');
    });
    return listed ? [...new Set(listed)] : offered;
  }

  private jsonSchema(): Schema {
    const named: Described[] = [];
    const bodies: Schema[] = [];
    for (const value of this.values) {
      const { plan } = value;
      const binder = visibleBinder(plan);
      const inBody = this.sourceOf(value) === 'body';
      if (binder instanceof ModelPlan && !plan.names) {
        const fromRoute = binder.properties.filter(
          (member) => !plan.from && !member.plan.from && this.routeNameOf(member, this.routeNames),
        );
        if (inBody) bodies.push(this.modelSchema(value, binder, fromRoute));
        else named.push(...binder.properties.filter((member) => member.plan.from?.names[0] === 'body'));
      } else if (inBody && plan.names) named.push(value);
      else if (inBody && binder !== BODY_BYTES) bodies.push(this.schemas.of(value));
    }
    const parts = named.length > 0 ? [...bodies, this.schemas.object(named)] : bodies;
    return parts.length === 1 ? parts[0] : parts.length === 0 ? { type: 'object' } : { allOf: parts };
  }

  private modelSchema(value: Described, model: ModelPlan, fromRoute: readonly PropertyPlan[]): Schema {
    if (!value.plan.schema) return this.schemas.model(model, fromRoute);
    if (fromRoute.length === 0) return this.schemas.of(value);
    return this.schemas.object(model.properties.filter((member) => !fromRoute.includes(member)));
  }

  /** The source under which a parameter is documented, unless it is in the route's path. */
  private sourceOf({ plan }: Described): string {
    const binder = visibleBinder(plan);
    const { names } = plan.from ?? this.settings.defaultSources;
    const others = names.filter((name) => name !== 'route');
    if (plan.from) return others[0] ?? 'route';
    const holdsModels =
      (binder instanceof ListBinder ? visibleBinder(binder.item) : binder).takes === 'properties';
    if (this.hasBody && (holdsModels || (!plan.names && binder.takes !== 'custom'))) return 'body';
    return others.includes('query') ? 'query' : (others[0] ?? 'route');
  }

  private routeNameOf({ plan }: Described, among: readonly string[]): string | undefined {
    return among.find((name) => plan.names?.matches(name, this.settings.sources.route.matching));
  }
}

function formSchema(keys: readonly Key[]): Schema {
  // A file parameter with no name takes whichever field the upload interceptor names.
  const nameOf = ({ name }: Key): string => name || 'file';
  const required = keys.filter((key) => key.required).map(nameOf);
  const properties = Object.fromEntries(keys.map((key) => [nameOf(key), key.schema]));
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}
