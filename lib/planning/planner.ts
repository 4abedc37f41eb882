import type { StandardSchemaV1 } from '@standard-schema/spec';
import { AS_SENT } from '../binders/as-sent.js';
import { CustomBinder, type ResultValidator } from '../binders/custom.js';
import { ModelPlan } from '../binders/models/model.js';
import { UnionBinder } from '../binders/models/one-of.js';
import { NullableBinder } from '../binders/nullable.js';
import { ScalarBinder } from '../binders/scalars/scalar.js';
import { classBinderOf } from '../decorators/property-declarations.js';
import { type Binder, type BinderLike, type BindOptions, isSchema } from '../engine/binder.js';
import { CompositeBinder, type PartPlanner } from '../engine/composite-binder.js';
import { type ContextPlanner, innermost, type PlannedBinder, type ValuePlan } from '../engine/value-plan.js';
import { planSchema, type SchemaPlan } from '../schemas/schema-plan.js';
import { OptionChecks } from '../validation/validate-option.js';
import { type Class, isObject, offers } from '../values.js';
import { type DeclaredValue, type Injector, instanceFor, mistake } from './declared-value.js';
import { Findings } from './findings.js';
import { forType, Inferred } from './inference.js';
import { stack } from './merge-declarations.js';
import { checkSelection, ModelPlanner } from './model-planner.js';
import { PlanCache } from './plan-cache.js';
import type { ValuePlanner } from './property-planner.js';
import type { Settings } from './settings.js';
import { checkUnknownKeys, defaultOf, namesOf, requiredOf, sourcesOf } from './value-options.js';

const NO_ITEM_TYPE = forType(
  undefined,
  'the type of its items is not known, so they have no default binder. Use context.bind(binder)',
);

/** A binder, and the declaration as it stands once module rules and class binders have had their say. */
interface Resolved {
  readonly binder: PlannedBinder;
  readonly declared: DeclaredValue;
  readonly isNullable?: boolean;
  /** A schema picks its own binders, in place of `binder`. */
  readonly schema?: StandardSchemaV1;
}

/** `include`, `exclude` and `flatten` must not be ignored without a word. */
function checkModelOptions(declared: DeclaredValue, binder: PlannedBinder, isOfSchema: boolean): void {
  if (isOfSchema && (declared.options.include || declared.options.exclude)) {
    mistake(declared, "include and exclude do not work on a schema. Use the schema's own pick or omit");
  }
  const inner = innermost(binder);
  const option = (['include', 'exclude', 'flatten'] as const).find((name) => declared.options[name]);
  const models = inner instanceof UnionBinder ? [...inner.variants.values()] : [inner];
  if (models.every((model) => model instanceof ModelPlan)) {
    checkSelection(
      declared,
      models.map(({ type }) => type),
    );
  } else if (inner.takes !== 'custom' && inner.takes !== 'anything') {
    mistake(declared, `"${option}" only works on a model. Remove it`);
  }
}

/** Turns declarations into plans, for the controllers of one Nest module. */
export class Planner implements ValuePlanner {
  readonly models: ModelPlanner = new ModelPlanner(this);

  constructor(
    readonly settings: Settings,
    readonly injector: Injector,
    readonly findings: Findings = new Findings(settings.warnings),
  ) {}

  /** For what is planned after start-up, and so tells its own findings. */
  alone<T>(work: () => T): T {
    const planned = this.findings.attempt(work);
    // Models that refer to a broken one hold a plan that will never be whole.
    if (this.findings.hasMistakes) this.models.forget();
    this.findings.report();
    return planned as T;
  }

  /** A plan that checks its own `required` and `validate`: any but a model's property. */
  checkedPlan(declared: DeclaredValue, binder?: PlannedBinder): ValuePlan {
    return { ...this.plan(declared, binder), check: this.checks(declared) };
  }

  plan(written: DeclaredValue, given?: PlannedBinder): ValuePlan {
    const { options, role } = written;
    const wanted = options.binder === undefined ? written.inferred : options.binder;
    const resolved: Resolved = given ? { binder: given, declared: written } : this.resolve(wanted, written);
    const { declared } = resolved;
    const unnamed = this.unnamedPlan(declared, resolved.binder);
    const ofSchema = resolved.schema && this.schemaPlan(resolved.schema, declared, unnamed);
    const { binder } = ofSchema ?? resolved;
    checkUnknownKeys(written);
    if (role !== 'item' && (options.include || options.exclude || options.flatten)) {
      checkModelOptions(declared, binder, ofSchema !== undefined);
    }
    return {
      ...unnamed,
      names: namesOf(declared, binder, ofSchema?.aliases),
      from: sourcesOf(declared, binder, this.settings.sourceNames),
      binder,
      flatten: options.flatten ?? false,
      isNullable: resolved.isNullable ?? ofSchema?.isNullable ?? false,
      isOptional: written.isOptional ?? false,
      label: options.label,
      required: requiredOf(declared),
      defaultValue: typeof options.default === 'function' ? undefined : options.default,
      makeDefault: defaultOf(options),
      schema: ofSchema?.schema,
      describe: ofSchema?.describe,
    };
  }

  checks(declared: DeclaredValue): OptionChecks | undefined {
    const required = requiredOf(declared);
    const rules = declared.options.validate ?? [];
    if (!required && rules.length === 0) return undefined;
    return OptionChecks.of(required, rules, {
      provide: (type) => this.injector.provide(type, declared.where),
      mistake: (problem) => mistake(declared, problem),
    });
  }

  resultValidator({ options, target }: DeclaredValue): ResultValidator {
    return this.models.resultValidator(options, target.type);
  }

  /** A plan with none of the options that are about one key. */
  private unnamedPlan(declared: DeclaredValue, binder: PlannedBinder): ValuePlan {
    return {
      role: declared.role,
      names: undefined,
      from: undefined,
      binder,
      target: declared.target,
      flatten: false,
      isNullable: false,
      isOptional: false,
      label: undefined,
      message: declared.options.message,
      required: undefined,
      defaultValue: undefined,
      makeDefault: undefined,
      check: undefined,
      schema: undefined,
      describe: undefined,
      planner: new LazyPlanner(this, declared),
    };
  }

  private schemaPlan(schema: StandardSchemaV1, declared: DeclaredValue, base: ValuePlan): SchemaPlan {
    const { options, role, isOptional, isInPatch, hasInitial } = declared;
    return planSchema(schema, {
      base,
      isBare: role === 'parameter' && !options.name,
      mayBeAbsent: Boolean(
        options.required || options.default !== undefined || isOptional || isInPatch || hasInitial,
      ),
      warn: (doubt) => this.findings.warn(declared, doubt),
    });
  }

  private resolve(wanted: unknown, declared: DeclaredValue): Resolved {
    if (isSchema(wanted)) return { binder: AS_SENT, declared, schema: wanted };
    if (wanted instanceof Inferred) return this.resolveType(wanted, declared);
    if (wanted instanceof NullableBinder) {
      return { ...this.resolve(wanted.inner, declared), isNullable: true };
    }
    if (wanted instanceof CompositeBinder) {
      return { binder: wanted.prepare(this.partPlanner(declared)), declared };
    }
    if (wanted instanceof ScalarBinder) {
      if (wanted.form.warning) this.findings.warn(declared, wanted.form.warning);
      return wanted.form.mistake ? mistake(declared, wanted.form.mistake) : { binder: wanted, declared };
    }
    if (offers(wanted, 'bind')) {
      return { binder: this.customBinder(wanted as Binder | Class<Binder>, declared), declared };
    }
    if (typeof wanted === 'function' && wanted.prototype) return this.resolveType(forType(wanted), declared);
    return mistake(
      declared,
      wanted == null
        ? 'its binder is undefined. Check for a circular import, or for a class that is used before it is declared'
        : `its binder is not one. Use an object or class with a bind method, a model class or a schema${isObject(wanted) ? '; for an enum, enumOf(MyEnum)' : ''}`,
    );
  }

  /** The first of: a module rule, the class's own binder, and what the type tells. */
  private resolveType(inferred: Inferred, around: DeclaredValue): Resolved {
    const { type, standard, isNarrowed } = inferred;
    const declared = { ...around, inferred, target: { ...around.target, type } };
    const rule = this.settings.binderRules.find(
      (candidate) =>
        !declared.applied.includes(candidate) &&
        ('when' in candidate ? candidate.when(declared.target) : !isNarrowed && candidate.type === type),
    );
    const chosen = rule ?? (isNarrowed ? undefined : classBinderOf(type));
    if (chosen && !declared.applied.includes(chosen)) {
      return this.resolve(chosen.use, { ...declared, applied: [...declared.applied, chosen] });
    }

    if (typeof standard === 'object') return this.resolve(standard, declared);
    const isBindable =
      typeof standard === 'function' && this.models.hasRules(standard as Class, declared.options);
    if (!isBindable && declared.passesThrough?.(inferred)) return { binder: AS_SENT, declared };
    return {
      binder:
        typeof standard === 'string'
          ? mistake(declared, standard)
          : this.models.plan(standard as Class, declared),
      declared,
    };
  }

  private customBinder(binder: Binder | Class<Binder>, declared: DeclaredValue): PlannedBinder {
    const instance = instanceFor(binder, this.injector, declared.where);
    const { type } = declared.target;
    const typeName = typeof type === 'function' && type !== Object ? type.name : 'value';
    return new CustomBinder(instance, this.resultValidator(declared), typeName);
  }

  private partPlanner(declared: DeclaredValue): PartPlanner {
    const { include, exclude, groups, unknownKeys, message, label } = declared.options;
    const { isInPatch = false } = declared;
    const item = (binder: BinderLike, isMerged: boolean): ValuePlan =>
      this.plan({
        ...declared,
        role: 'item',
        target: { ...declared.target, type: undefined },
        inferred: NO_ITEM_TYPE,
        isInPatch: isMerged,
        isOptional: false,
        options: { binder: binder ?? (null as never), include, exclude, groups, unknownKeys, message, label },
      });
    return {
      isInPatch,
      item: (binder) => item(binder, false),
      merged: (binder) => item(binder, isInPatch),
      key: (name, binder) =>
        this.checkedPlan({ ...declared, role: 'property', options: { name, binder, required: true } }),
      optionalKey: ([name, ...aliases], binder) =>
        this.plan({
          ...declared,
          role: 'property',
          target: { ...declared.target, owner: undefined, property: name },
          options: { name, aliases, binder },
        }),
      model: (type, isPatch = false) =>
        typeof type === 'function'
          ? this.models.plan(type, { ...declared, isInPatch: isPatch })
          : mistake(declared, 'one of its models is undefined. Check for a circular import'),
      mistake: (problem) => mistake(declared, problem),
    };
  }
}

/** Plans, on first use, what a custom binder binds through its context. */
class LazyPlanner implements ContextPlanner {
  private parts: PlanCache<ValuePlan> | undefined;
  private fallback: ValuePlan | undefined;

  constructor(
    private readonly planner: Planner,
    private readonly declared: DeclaredValue,
  ) {}

  plan(binder: BinderLike, options: BindOptions | undefined): ValuePlan {
    if (!binder) mistake(this.declared, 'context.bind() was given no binder. Check for a circular import');
    this.parts ??= new PlanCache((part: BinderLike, own) =>
      this.part({ ...stack([own], this.declared.where), binder: part }),
    );
    return this.parts.get(binder, options);
  }

  planDefault(): ValuePlan {
    return (this.fallback ??= this.part({}));
  }

  private part(own: BindOptions): ValuePlan {
    const { declared } = this;
    const { name, aliases, message, label, from, groups, unknownKeys, include, exclude, flatten } =
      declared.options;
    const mayBeModel = own.binder === undefined || typeof own.binder === 'function';
    const ofThisKey = { name, aliases, message, label, ...(mayBeModel && { include, exclude, flatten }) };
    const inherited = own.name ? { from, groups, unknownKeys } : { from, groups, unknownKeys, ...ofThisKey };
    const role = own.name && declared.role === 'item' ? 'property' : declared.role;
    const { passesThrough, isInPatch } = own.binder === undefined ? declared : ({} as Partial<DeclaredValue>);
    const options = { ...inherited, ...own };
    return this.planner.alone(() =>
      this.planner.checkedPlan({ ...declared, role, options, passesThrough, isInPatch }),
    );
  }
}
