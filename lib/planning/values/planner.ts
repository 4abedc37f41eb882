import type { StandardSchemaV1 } from '@standard-schema/spec';
import { AS_SENT } from '../../binders/as-sent.js';
import { CustomBinder, type ResultValidator } from '../../binders/custom.js';
import { PatchBinder } from '../../binders/models/patch.js';
import { NullableBinder } from '../../binders/nullable.js';
import { ScalarBinder } from '../../binders/scalars/scalar.js';
import { type Class, hasMethod, isObject } from '../../core/values.js';
import { looksLikeJsonSchema, ONLY_JSON_SCHEMA } from '../../decorators/declaration.js';
import { classBinderOf } from '../../decorators/property-declarations.js';
import { type Binder, isSchema } from '../../engine/binder.js';
import { CompositeBinder } from '../../engine/composite-binder.js';
import type { PlannedBinder, ValuePlan } from '../../engine/value-plan.js';
import { patchSchemaOf } from '../../internals/zod/patch.js';
import { planSchema, type SchemaPlan } from '../../schemas/schema-plan.js';
import { OptionChecks } from '../../validation/validate-option.js';
import { ruleFor } from '../declarations/checked-text.js';
import type { DeclaredValue, Injector } from '../declarations/declared-value.js';
import { instanceFor, mistake, UNDEFINED_BINDER } from '../declarations/declared-value.js';
import { forType, Inferred } from '../declarations/inference.js';
import { checkModelOptions } from '../declarations/selection.js';
import {
  checkUnknownKeysOption,
  defaultOf,
  namesOf,
  requiredOf,
  sourcesOf,
} from '../declarations/value-options.js';
import type { Settings } from '../settings/settings.js';
import { StartupReport } from '../startup-report.js';
import { LazyPlanner } from './lazy-planner.js';
import { ModelPlanner } from './model-planner.js';
import { partPlanner } from './part-planner.js';
import { settingsOfPatches } from './patch-settings.js';
import type { ValuePlanner } from './value-planner.js';

/** A binder and its declaration, after module rules and class binders have been applied. */
interface Resolved {
  readonly binder: PlannedBinder;
  readonly declared: DeclaredValue;
  readonly isNullable?: boolean;
  /** A schema picks its own binders, in place of `binder`. */
  readonly schema?: StandardSchemaV1;
  readonly isSchemaOfClass?: boolean;
}

/** Turns declarations into plans, for the controllers of one Nest module. */
export class Planner implements ValuePlanner {
  readonly models: ModelPlanner = new ModelPlanner(this);

  constructor(
    readonly settings: Settings,
    readonly injector: Injector,
    readonly report: StartupReport = new StartupReport(settings.warnings),
  ) {}

  /** Plans something after start-up, and reports its mistakes and warnings at once. */
  planAndReport<T>(work: () => T): T {
    const planned = this.report.attempt(work);
    // Models that refer to a broken one would keep an incomplete plan.
    if (this.report.hasMistakes) this.models.forget();
    this.report.flush();
    return planned as T;
  }

  /** Plans a value that checks its own `required` and `validate`. That is every value except a model's property. */
  checkedPlan(declared: DeclaredValue, binder?: PlannedBinder): ValuePlan {
    return { ...this.plan(declared, binder), check: this.checks(declared) };
  }

  plan(written: DeclaredValue, given?: PlannedBinder): ValuePlan {
    const { options, role } = written;
    const wanted = options.binder === undefined ? written.inferred : options.binder;
    const resolved: Resolved = given ? { binder: given, declared: written } : this.resolve(wanted, written);
    const { declared } = resolved;
    const unnamed = this.unnamedPlan(declared, resolved.binder);
    const ofSchema = resolved.schema && this.schemaPlan(resolved, unnamed);
    const { binder } = ofSchema ?? resolved;
    checkUnknownKeysOption(written);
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
    const { convertedBy: binder, options } = declared;
    if (!required && rules.length === 0 && !binder) return undefined;
    const conversion =
      binder &&
      this.plan({
        ...declared,
        role: 'item',
        options: { binder, message: options.message, label: options.label },
      });
    return OptionChecks.of(required, rules, conversion, {
      provide: (type) => this.injector.provide(type, declared.where),
      mistake: (problem) => mistake(declared, problem),
      maxErrors: this.settings.limits.maxErrors,
    });
  }

  resultValidator({ options, target }: DeclaredValue): ResultValidator {
    return this.models.resultValidator(options, target.type);
  }

  /** Returns a plan without the options that only apply to one key, such as its name and its default. */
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
      readInSchema: undefined,
      describe: undefined,
      planner: new LazyPlanner(this, declared),
    };
  }

  private schemaPlan({ schema, declared, isSchemaOfClass = false }: Resolved, base: ValuePlan): SchemaPlan {
    const { options, role, isOptional, isInPatch, hasInitial } = declared;
    return planSchema(schema!, {
      base,
      isOfClass: isSchemaOfClass,
      limits: this.settings.limits,
      isUnnamed: role === 'parameter' && !options.name,
      mayBeAbsent: Boolean(
        options.required || options.default !== undefined || isOptional || isInPatch || hasInitial,
      ),
      warn: (warning) => this.report.warn(declared, warning),
    });
  }

  private resolve(wanted: unknown, declared: DeclaredValue): Resolved {
    if (isSchema(wanted)) return { binder: AS_SENT, declared, schema: wanted };
    if (wanted instanceof Inferred) return this.resolveType(wanted, declared);
    if (wanted instanceof NullableBinder) {
      return { ...this.resolve(wanted.inner, declared), isNullable: true };
    }
    if (wanted instanceof PatchBinder) {
      const complete = isSchema(wanted.model)
        ? wanted.model
        : this.models.schemaOf(wanted.model, declared.options);
      if (wanted.model) settingsOfPatches.set(wanted.model, this.settings);
      const schema = complete && patchSchemaOf(complete, (problem) => mistake(declared, problem));
      if (schema) return { binder: AS_SENT, declared, schema, isSchemaOfClass: complete !== wanted.model };
    }
    if (wanted instanceof CompositeBinder) {
      return { binder: wanted.prepare(partPlanner(this, this.models, declared)), declared };
    }
    if (wanted instanceof ScalarBinder) {
      if (wanted.form.warning) this.report.warn(declared, wanted.form.warning);
      return wanted.form.mistake ? mistake(declared, wanted.form.mistake) : { binder: wanted, declared };
    }
    if (hasMethod(wanted, 'bind')) {
      return { binder: this.customBinder(wanted as Binder | Class<Binder>, declared), declared };
    }
    if (typeof wanted === 'function' && wanted.prototype) return this.resolveType(forType(wanted), declared);
    if (looksLikeJsonSchema(wanted)) mistake(declared, ONLY_JSON_SCHEMA);
    return mistake(
      declared,
      wanted == null
        ? UNDEFINED_BINDER
        : `its binder is not valid. Pass a model class, a schema, or an object or class with a bind method${isObject(wanted) ? '. For an enum, use enumOf(MyEnum)' : ''}`,
    );
  }

  /** Picks the binder for a type. A module rule comes first, then the class's `@BindWith`, then the inferred binder. */
  private resolveType(inferred: Inferred, around: DeclaredValue): Resolved {
    const { type, standard, isNarrowed } = inferred;
    const declared = { ...around, inferred, target: { ...around.target, type } };
    const unused = this.settings.binderRules.filter((rule) => !declared.applied.includes(rule));
    const rule = ruleFor(unused, declared.target, isNarrowed);
    const chosen = rule ?? (isNarrowed ? undefined : classBinderOf(type));
    if (chosen && !declared.applied.includes(chosen)) {
      return this.resolve(chosen.use, { ...declared, applied: [...declared.applied, chosen] });
    }

    if (typeof standard === 'object') return this.resolve(standard, declared);
    const schema =
      typeof standard === 'function' && this.models.schemaOf(standard as Class, declared.options);
    if (schema) return { binder: AS_SENT, declared, schema, isSchemaOfClass: true };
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
}
