import { listOf } from '../../binders/collections/list.js';
import type { Class } from '../../core/values.js';
import { classBinderOf } from '../../decorators/property-declarations.js';
import type { BindingTarget } from '../../engine/binder.js';
import type { BinderRule } from '../settings/options.js';
import type { Settings } from '../settings/settings.js';
import type { DeclaredValue } from './declared-value.js';
import { forType, hasStringRules, infer, inferFromType } from './inference.js';

/** The first of the module's rules that applies to a declaration. */
export function ruleFor(
  rules: readonly BinderRule[],
  target: BindingTarget,
  isNarrowed: boolean = false,
): BinderRule | undefined {
  return rules.find((rule) =>
    'when' in rule ? rule.when(target) : !isNarrowed && rule.type === target.type,
  );
}

/**
 * Handles a declaration such as `@IsMongoId() id: ObjectId`, where the app has a binder for `ObjectId`. The rule only
 * accepts a string. So the value binds as text, and is converted after its rules have passed.
 */
export function withTextChecked({ binderRules }: Settings, declared: DeclaredValue): DeclaredValue {
  const { options, clues, target } = declared;
  const type = inferFromType(clues.typeMetadata)?.type ?? clues.designType;
  if (options.binder !== undefined || type === String || typeof forType(type).standard === 'string') {
    return declared;
  }
  if (!hasStringRules(options, clues)) return declared;
  const own = ruleFor(binderRules, { ...target, type }) ?? classBinderOf(type);
  // A `when` rule that also takes the text does not depend on the type.
  if (!own || own === ruleFor(binderRules, { ...target, type: String })) return declared;

  const inferred = infer(options, { ...clues, typeMetadata: undefined });
  const item = forType(type as Class).asBinder();
  const isList = inferred.type === Array || inferred.type === Set;
  if (inferred.type === Map) return declared;
  const convertedBy = isList
    ? listOf(item, { splits: 'safe', asSet: inferred.type === Set, takesSingle: true })
    : item;
  return { ...declared, inferred, convertedBy };
}
