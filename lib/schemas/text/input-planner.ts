import { IsDefined, ValidateIf } from 'class-validator';
import { AS_SENT } from '../../binders/as-sent.js';
import { DictionaryBinder, ENTRY_NAME, newRecord } from '../../binders/collections/dictionary.js';
import { ListBinder } from '../../binders/collections/list.js';
import { ModelPlan, type PropertyPlan } from '../../binders/models/model.js';
import { tagBinder, UnionBinder } from '../../binders/models/one-of.js';
import { ScalarBinder } from '../../binders/scalars/scalar.js';
import { attempt, cached } from '../../core/values.js';
import { keepNamesApart } from '../../engine/keys/sibling-names.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import { namesFor, type PlannedBinder, type Schema, type ValuePlan } from '../../engine/value-plan.js';
import { rulesOfDecorator } from '../../internals/class-validator/rule-metadata.js';
import { InstanceValidator } from '../../validation/instance-validator.js';
import { PropertyRules } from '../../validation/property-rules.js';
import { OptionChecks } from '../../validation/validate-option.js';
import type { InputDocument } from '../description/input-document.js';
import {
  choicesOf,
  isRequiredIn,
  isStrict,
  mayRefuseKeys,
  nodeOf,
  nodesOf,
  propertiesOf,
  requiredBy,
  restOf,
} from '../description/input-document.js';
import { toOpenApi } from '../description/openapi.js';
import { MARK } from '../description/vendors.js';
import { byKeys, byShape, ChoiceBinder, withFallback } from './choice.js';
import { scalarBinderOf, scalarUnionOf } from './scalar-binders.js';
import { TupleBinder } from './tuple.js';
import { WebFileBinder } from './web-file.js';

const NO_RULES = new PropertyRules([]);
const rulesRefusing = new Map<null | undefined, PropertyRules>();
/** Merging the objects of recursive unions can make new ones by the million. Past this, they are planned when needed. */
const MAX_MERGED_AT_START = 100;

/** Rules that report a member as missing if it is `absent`. */
function rulesAgainst(absent: null | undefined): PropertyRules {
  const decorators = (): PropertyDecorator[] => [
    ValidateIf((_model, value) => value === absent),
    IsDefined(),
  ];
  return cached(rulesRefusing, absent, () => new PropertyRules(decorators().flatMap(rulesOfDecorator)));
}

const isNull = (node: Schema): boolean =>
  node.type === 'null' || (choicesOf(node)?.every((choice) => choice === null) ?? false);
const isFile = (node: Schema): boolean => node[MARK.type] === 'file' || node[MARK.type] === 'blob';
const isModel = (node: Schema): boolean =>
  node.type === 'object' && (propertiesOf(node).length > 0 || isStrict(node));

/** Maps the input of one schema onto our own binders. */
export class InputPlanner {
  /** Types that it has met, and that no request can hold. */
  readonly unsendable = new Set<string>();
  private readonly models = new Map<Schema, ModelPlan>();
  private readonly binders = new Map<Schema, PlannedBinder>();
  private readonly begun = new Set<Schema>();
  private readonly merged = new Map<Schema, Schema>();
  private readonly undefinedModels: (() => void)[] = [];

  private readonly withAllKeys = new Map<Schema, Schema>();

  /**
   * The plans inside the schema's value are made from `base`, and are read through `readPart`. With `showsAllKeys`,
   * every object is given the keys that it does not declare.
   */
  constructor(
    private readonly document: InputDocument,
    private readonly base: ValuePlan,
    private readonly readPart: (node: Schema, binding: ValueBinding, read: () => unknown) => unknown,
    private readonly showsAllKeys: boolean,
  ) {}

  /** Models are made empty and filled in afterwards, since they may hold themselves. */
  plan(node: Schema): PlannedBinder {
    const binder = this.binderOf(node);
    for (const define of this.undefinedModels) define();
    this.undefinedModels.length = 0;
    return binder;
  }

  takesNull(node: Schema): boolean {
    return this.document
      .alternativesOf(node)
      .some((form) => form.type === 'null' || choicesOf(form)?.includes(null));
  }

  private planOf(node: Schema, name?: string, binder: PlannedBinder = this.binderOf(node)): ValuePlan {
    return {
      ...this.base,
      role: name === undefined ? 'item' : 'property',
      names: name === undefined ? undefined : namesFor(binder, [name, ...this.document.aliasesOf(node)]),
      binder,
      target: { type: undefined, owner: undefined, property: name, index: undefined },
      isNullable: this.takesNull(node),
      readInSchema: (binding: ValueBinding, read) => this.readPart(node, binding, read),
      describe: (schemas) => toOpenApi(node, this.document, schemas),
    };
  }

  private binderOf(node: Schema): PlannedBinder {
    if (this.begun.has(node) && !this.binders.has(node)) {
      // A list or a union that holds itself.
      const own = (): PlannedBinder => this.binders.get(node)!;
      return new ChoiceBinder('anything', [], own);
    }
    this.begun.add(node);
    return cached(this.binders, node, () => this.unionOf(node));
  }

  private unionOf(node: Schema): PlannedBinder {
    const forms = this.document.alternativesOf(node).filter((form) => !isNull(form));
    const [files, others] = [forms.filter(isFile), forms.filter((form) => !isFile(form))];
    if (files.length === 0) return this.binderOfForms(node, others);
    const file = new WebFileBinder(files);
    return others.length === 0 ? file : file.or(this.binderOfForms(node, others));
  }

  private binderOfForms(node: Schema, forms: readonly Schema[]): PlannedBinder {
    const scalars = forms.filter((form) => scalarBinderOf(form));
    const [arrays, objects] = ['array', 'object'].map((type) => forms.filter((form) => form.type === type));
    for (const { [MARK.type]: type } of forms) {
      if (type && type !== 'date' && type !== 'bigint') this.unsendable.add(String(type));
    }
    if (forms.length === 0 || scalars.length + arrays.length + objects.length < forms.length) return AS_SENT;

    const scalar = scalars.length > 1 ? scalarUnionOf(scalars) : scalars.map(scalarBinderOf)[0];
    const list = arrays.length > 0 ? this.listOf(arrays, this.document.separatorOf(node)) : undefined;
    const object = objects.length > 0 ? this.objectOf(objects) : undefined;
    if (scalar && !list && !object) {
      return this.document.keyword(node, MARK.fallsBack) ? withFallback(scalar) : scalar;
    }
    return !scalar && !(list && object) ? (list ?? object)! : byShape(scalar, list, object);
  }

  private listOf(arrays: readonly Schema[], separator: string | undefined): PlannedBinder {
    const leading = nodesOf(arrays[0].prefixItems);
    if (arrays.length === 1 && leading.length > 0) {
      return new TupleBinder(
        leading.map((node) => this.planOf(node)),
        this.planOf(nodeOf(arrays[0].items)),
        separator,
        Number(arrays[0].minItems ?? 0),
      );
    }
    const items = arrays.flatMap(({ prefixItems, items }) =>
      prefixItems && !items ? nodesOf(prefixItems) : [...nodesOf(prefixItems), nodeOf(items)],
    );
    const item = this.planOf(this.document.combine('anyOf', items));
    return new ListBinder(item, { splits: separator === undefined ? 'safe' : 'always', separator });
  }

  private objectOf(objects: readonly Schema[]): PlannedBinder {
    if (objects.length === 1) {
      return isModel(objects[0]) ? this.modelOf(objects[0]) : this.dictionaryOf(objects[0]);
    }
    const tagged = this.discriminated(objects);
    if (tagged) return tagged;
    const { document } = this;
    const all = cached(this.merged, document.combine('anyOf', objects), () =>
      document.mergeObjects('anyOf', objects),
    );
    const merged = this.objectOf([all]);
    if (!objects.every(isModel)) return merged;
    // Whichever branch converts the keys, a strict one must see them all. And only the schema may refuse them.
    const shown = (object: Schema): Schema =>
      cached(this.withAllKeys, object, () => ({
        ...object,
        ...(isStrict(object) && { additionalProperties: undefined }),
        [MARK.mayRefuseKeys]: true,
      }));
    const branches = objects.map((object) =>
      this.modelOf(mayRefuseKeys(all) && !isStrict(all) ? shown(object) : object),
    );
    return byKeys(branches, new Set(branches.filter((_, at) => isStrict(objects[at]))), merged);
  }

  private discriminated(objects: readonly Schema[]): UnionBinder | undefined {
    const tagsOf = (object: Schema, name: string): string[] => {
      const forms = requiredBy(object).includes(name)
        ? this.document.alternativesOf(nodeOf(nodeOf(object.properties)[name]))
        : [];
      const choices = forms.flatMap((form) => choicesOf(form) ?? [null]);
      return choices.includes(null) ? [] : choices.map(String);
    };
    for (const [name, node] of propertiesOf(objects[0])) {
      const tags = objects.map((object) => tagsOf(object, name));
      const all = tags.flat();
      if (tags.some((own) => own.length === 0) || new Set(all).size < all.length) continue;
      const variants = objects.flatMap((object, at) =>
        tags[at].map((tag) => [tag, this.modelOf(object)] as const),
      );
      const tag = {
        ...this.planOf(node, name, tagBinder(all)),
        required: {},
        check: new OptionChecks({}),
        readInSchema: undefined,
        describe: undefined,
      };
      return new UnionBinder(tag, new Map(variants), false, true);
    }
    return undefined;
  }

  private dictionaryOf(object: Schema): PlannedBinder {
    const rest = restOf(object);
    const values = this.planOf(rest.length > 0 ? this.document.combine('anyOf', rest) : nodeOf(true));
    return new DictionaryBinder(this.planOf(nodeOf(true), undefined, ENTRY_NAME), values, newRecord, true);
  }

  private modelOf(object: Schema): ModelPlan {
    return cached(this.models, object, () => {
      const model = new ModelPlan(
        Object,
        '',
        isStrict(object) ? 'reject' : restOf(object).length > 0 ? 'keep' : undefined,
        Boolean(object[MARK.patch]),
      );
      model.takesSuffixes = true;
      this.undefinedModels.push(() => this.define(model, object));
      return model;
    });
  }

  private define(model: ModelPlan, object: Schema): void {
    const members = propertiesOf(object).filter(([name]) => name !== '__proto__');
    const properties = members.map(([property, node], position): PropertyPlan => {
      const required = isRequiredIn(object, property, node);
      const describe: PropertyPlan['describe'] = () => ({ schema: {}, itemSchema: {}, required });
      return {
        property,
        plan: this.planOf(node, property, this.memberBinderOf(node)),
        position,
        initial: undefined,
        isInPatch: model.isPatch,
        isConditional: false,
        describe,
      };
    });
    const checks = properties.map(({ property, plan, position, describe }) => {
      const coerces = plan.binder instanceof ScalarBinder && plan.binder.form.refusesNull;
      // `z.coerce` would make a value out of a missing one. In a patch, blank text is a `null` that may not be allowed.
      const refusesNull = model.isPatch && !plan.isNullable && plan.binder !== AS_SENT;
      const rules = refusesNull
        ? rulesAgainst(null)
        : coerces && describe().required
          ? rulesAgainst(undefined)
          : NO_RULES;
      return { property, plan, position, rules, options: undefined, isComputed: false };
    });
    keepNamesApart(properties.map(({ plan }) => plan));
    model.define(properties, new InstanceValidator(checks, () => undefined), []);

    const rest = restOf(object);
    if (rest.length === 0 && !mayRefuseKeys(object) && !this.showsAllKeys) return;
    const values = rest.length > 0 ? this.planOf(this.document.combine('anyOf', rest)) : undefined;
    model.keptKeys = {
      prototype: Object.create(null) as object,
      bound: new Set(members.map(([name]) => name)),
      closed: new Set(['__proto__']),
      values: values?.binder === AS_SENT ? undefined : values,
      patterns: Object.keys(nodeOf(object.patternProperties)).flatMap(
        (text) => attempt(() => RegExp(text)) ?? [],
      ),
    };
  }

  private memberBinderOf(node: Schema): PlannedBinder {
    const isNewUnion = !this.binders.has(node) && this.document.isCombination(node);
    if (!isNewUnion || this.merged.size < MAX_MERGED_AT_START) return this.binderOf(node);
    return new ChoiceBinder('anything', [], () => this.plan(node), true);
  }
}
