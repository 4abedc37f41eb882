import { AS_SENT } from '../binders/as-sent.js';
import type { Binder, BinderLike, BindOptions } from '../binders/binder.js';
import { CustomBinder, type ResultValidator } from '../binders/custom.js';
import { Recipe, type RecipePlanner } from '../binders/recipe.js';
import { ScalarBinder } from '../binders/scalar.js';
import type { PlannedBinder, Shape, Slot, SlotPlanner } from '../binders/slot.js';
import { classBinderOf } from '../decorators/property-declarations.js';
import { OptionChecks } from '../validation/validate-option.js';
import { isObject, offers, type Class } from '../values.js';
import { forType, Inferred } from './inference.js';
import { stack } from './merge-declarations.js';
import { checkSelection, ModelPlanner } from './model-planner.js';
import { PlanCache } from './plan-cache.js';
import type { SlotFactory } from './property-planner.js';
import type { Settings } from './settings.js';
import { instanceFor, mistake, type Injector, type Site } from './site.js';
import { defaultOf, innermost, namesOf, requiredOf, sourcesOf } from './slot-options.js';

const NO_ITEM_TYPE = forType(
  undefined,
  'the type of its items is not known, so they have no default binder. Use context.bind(binder)',
);

/** A binder, and the site as it stands once module rules and class binders have had their say. */
interface Resolved {
  readonly binder: PlannedBinder;
  readonly site: Site;
}

/** `include`, `exclude` and `flatten` must not be ignored without a word. */
function checkModelOptions(site: Site, shape: Shape): void {
  const inner = innermost(shape);
  const option = (['include', 'exclude', 'flatten'] as const).find((name) => site.options[name]);
  if (inner.kind === 'model') checkSelection(site, [inner.type]);
  else if (inner.kind === 'union') {
    checkSelection(
      site,
      [...inner.variants.values()].map(({ type }) => type),
    );
  } else if (inner.kind !== 'custom' && inner.kind !== 'any') {
    mistake(site, `"${option}" only works on a model. Remove it`);
  }
}

/** Turns declarations into slots, for the controllers of one Nest module. */
export class Planner implements SlotFactory {
  readonly models: ModelPlanner = new ModelPlanner(this);

  constructor(
    readonly settings: Settings,
    readonly injector: Injector,
  ) {}

  /** A slot that checks its own `required` and `validate`: any but a model's property. */
  checkedSlot(site: Site, binder?: PlannedBinder): Slot {
    return { ...this.slot(site, binder), check: this.checks(site) };
  }

  slot(declared: Site, given?: PlannedBinder): Slot {
    const { options, role } = declared;
    const wanted = options.binder === undefined ? declared.inferred : options.binder;
    const { binder, site } = given ? { binder: given, site: declared } : this.resolve(wanted, declared);
    const { shape } = binder;
    if (role !== 'item' && (options.include || options.exclude || options.flatten)) {
      checkModelOptions(site, shape);
    }
    return {
      role,
      names: namesOf(site, shape),
      from: sourcesOf(site, shape, this.settings.sourceNames),
      binder,
      target: site.target,
      flatten: options.flatten ?? false,
      label: options.label,
      message: options.message,
      required: requiredOf(site),
      defaultValue: typeof options.default === 'function' ? undefined : options.default,
      makeDefault: defaultOf(options),
      check: undefined,
      planner: new PartPlanner(this, site),
    };
  }

  checks(site: Site): OptionChecks | undefined {
    const required = requiredOf(site);
    const rules = site.options.validate ?? [];
    if (!required && rules.length === 0) return undefined;
    return new OptionChecks(required, rules, {
      provide: (type) => this.injector.provide(type, site.where),
      mistake: (problem) => mistake(site, problem),
    });
  }

  resultValidator({ options, target }: Site): ResultValidator {
    return this.models.resultValidator(options, target.type);
  }

  private resolve(wanted: unknown, site: Site): Resolved {
    if (wanted instanceof Inferred) return this.resolveType(wanted, site);
    if (wanted instanceof Recipe) return { binder: wanted.prepare(this.recipePlanner(site)), site };
    if (wanted instanceof ScalarBinder) {
      return wanted.form.mistake ? mistake(site, wanted.form.mistake) : { binder: wanted, site };
    }
    if (offers(wanted, 'bind')) {
      return { binder: this.customBinder(wanted as Binder | Class<Binder>, site), site };
    }
    if (typeof wanted === 'function' && wanted.prototype) return this.resolveType(forType(wanted), site);
    return mistake(
      site,
      wanted == null
        ? 'its binder is undefined. Check for a circular import, or for a class that is used before it is declared'
        : `its binder is not one. Use an object or class with a bind method, or a model class${isObject(wanted) ? '; for an enum, enumOf(MyEnum)' : ''}`,
    );
  }

  /** The first of: a module rule, the class's own binder, and what the type tells. */
  private resolveType(inferred: Inferred, around: Site): Resolved {
    const { type, standard, isNarrowed } = inferred;
    const site = { ...around, inferred, target: { ...around.target, type } };
    const rule = this.settings.binderRules.find(
      (candidate) =>
        !site.applied.includes(candidate) &&
        ('when' in candidate ? candidate.when(site.target) : !isNarrowed && candidate.type === type),
    );
    const chosen = rule ?? (isNarrowed ? undefined : classBinderOf(type));
    if (chosen && !site.applied.includes(chosen)) {
      return this.resolve(chosen.use, { ...site, applied: [...site.applied, chosen] });
    }

    if (typeof standard === 'object') return this.resolve(standard, site);
    const isBindable =
      typeof standard === 'function' &&
      this.models.hasBindableProperties(standard as Class, site.options.groups);
    if (!isBindable && site.isLenient) return { binder: AS_SENT, site };
    return {
      binder:
        typeof standard === 'string' ? mistake(site, standard) : this.models.plan(standard as Class, site),
      site,
    };
  }

  private customBinder(binder: Binder | Class<Binder>, site: Site): PlannedBinder {
    const instance = instanceFor(binder, this.injector, site.where);
    const { type } = site.target;
    const typeName = typeof type === 'function' && type !== Object ? type.name : 'value';
    return new CustomBinder(instance, this.resultValidator(site), typeName);
  }

  private recipePlanner(site: Site): RecipePlanner {
    const { include, exclude, groups, message, label } = site.options;
    return {
      item: (binder) =>
        this.slot({
          ...site,
          role: 'item',
          target: { ...site.target, type: undefined },
          inferred: NO_ITEM_TYPE,
          options: { binder: binder ?? (null as never), include, exclude, groups, message, label },
        }),
      key: (name, binder) =>
        this.checkedSlot({ ...site, role: 'member', options: { name, binder, required: true } }),
      model: (type) =>
        typeof type === 'function'
          ? this.models.plan(type, site)
          : mistake(site, 'one of its models is undefined. Check for a circular import'),
      mistake: (problem) => mistake(site, problem),
    };
  }
}

/** Plans, on first use, what a custom binder binds through its context. */
class PartPlanner implements SlotPlanner {
  private parts: PlanCache<Slot> | undefined;
  private fallback: Slot | undefined;

  constructor(
    private readonly planner: Planner,
    private readonly site: Site,
  ) {}

  plan(binder: BinderLike, options: BindOptions | undefined): Slot {
    if (!binder) mistake(this.site, 'context.bind() was given no binder. Check for a circular import');
    this.parts ??= new PlanCache((part: BinderLike, own) =>
      this.part({ ...stack([own], this.site.where), binder: part }),
    );
    return this.parts.get(binder, options);
  }

  planDefault(): Slot {
    return (this.fallback ??= this.part({}));
  }

  private part(own: BindOptions): Slot {
    const { site } = this;
    const { name, aliases, message, label, from, groups, include, exclude, flatten } = site.options;
    const mayBeModel = own.binder === undefined || typeof own.binder === 'function';
    const ofThisKey = { name, aliases, message, label, ...(mayBeModel && { include, exclude, flatten }) };
    const inherited = own.name ? { from, groups } : { from, groups, ...ofThisKey };
    const role = own.name && site.role === 'item' ? 'member' : site.role;
    return this.planner.checkedSlot({ ...site, role, options: { ...inherited, ...own } });
  }
}
