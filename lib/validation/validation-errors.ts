import { ValidationError } from 'class-validator';
import type { ModelError, PathStep, RecordedError } from '../errors/model-error.js';
import { splitKey } from '../sources/keys/key-syntax.js';

/** For an error that no declared value owns, such as an unknown key. */
function pathOf({ key, source }: ModelError): PathStep[] {
  return (key === '' ? [source] : splitKey(key)).map((property) => ({ property }));
}

/** Converts our errors into the tree that class-validator's `validate()` returns. */
export function toValidationErrors(recorded: readonly RecordedError[]): ValidationError[] {
  const roots: ValidationError[] = [];
  for (const { error, path, rules, isTranslated } of recorded) {
    let siblings = roots;
    let node!: ValidationError;
    for (const { property, ...known } of path?.length ? path : pathOf(error)) {
      const found = siblings.find((sibling) => sibling.property === property);
      node = Object.assign(found ?? new ValidationError(), known, { property });
      if (!found) siblings.push(node);
      siblings = node.children ??= [];
    }
    // class-validator's messages only use a nested value's own name, and factories put the path in front of it.
    const isNested = !roots.includes(node) && error.message.startsWith(`${error.key} `);
    const text = isNested ? node.property + error.message.slice(error.key.length) : error.message;
    const own = [{ name: error.code, text, context: undefined }];
    for (const { name, text, context } of rules?.length ? rules : own) {
      // Two errors of ours may have one code on one key.
      const earlier = rules ? undefined : node.constraints?.[name];
      const message = isTranslated && name === error.code ? error.message : text;
      node.constraints = {
        ...node.constraints,
        [name]: earlier === undefined ? message : `${earlier}; ${message}`,
      };
      if (context) node.contexts = { ...node.contexts, [name]: context };
    }
  }
  return roots;
}
