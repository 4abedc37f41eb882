import { type Code, evaluate, js, lines, literal } from '../compiler/code.js';
import { type Class, lineageOf, type Properties } from '../core/values.js';
import type { TransformExecutor } from '../internals/class-transformer/executor.js';
import type { TransformMetadata } from '../internals/class-transformer/storage.js';
import {
  decoratedKeysOf,
  exposedPropertyOf,
  PLAIN_TO_CLASS,
  transformerMetadataOf,
} from '../internals/class-transformer/storage.js';
import { searchRules } from '../internals/class-validator/executor.js';

/*
 * Generates what class-transformer does for each key of an object, in the same order. The generated function has the
 * variables `value` (the input), `result`, `sent` (the input's value for one key) and `next` (the result's).
 */

export interface KeyTransformer extends TransformExecutor {
  /** Lets class-transformer copy one key of `value` to `result`. */
  transformKey(result: object, value: object, type: Class, key: string): void;
}

type TransformObject = (value: Properties, executor: KeyTransformer) => object;

const UNDECLARED = ' a key that no class declares ';
const NO_PROTOTYPE: object = Object.create(null) as object;

/** A method, or a getter with no setter. */
function isReadOnly(prototype: object, key: string): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, key);
  return descriptor !== undefined && !descriptor.set;
}

function mayBeInactive({ options }: TransformMetadata): boolean {
  return options?.groups !== undefined || options?.since !== undefined || options?.until !== undefined;
}

function isActive({ options: own = {} }: TransformMetadata, executor: TransformExecutor): boolean {
  const { version, groups } = executor.options;
  if (version !== undefined && !executor.checkVersion(own.since, own.until)) return false;
  return groups?.length ? executor.checkGroups(own.groups) : !own.groups?.length;
}

function keyCode(key: string, type: Class, executor: TransformExecutor): Code {
  const direction = executor.transformationType;
  const isIncoming = direction === PLAIN_TO_CLASS;
  const property = isIncoming ? exposedPropertyOf(type, key) : key;
  const { type: declared, transforms, expose } = transformerMetadataOf(type, property, direction);
  const handOver = js`executor.transformKey(result, value, ${type}, key); continue;`;
  if (declared?.options?.discriminator) return handOver;

  const [name, target] = [property, isIncoming ? property : expose?.name || key].map(literal);
  const implicit: unknown =
    isIncoming && Reflect.getMetadata('design:type', type.prototype as object, property);
  const findType = declared?.typeFunction
    ? js`${declared}.typeFunction({ newObject: result, object: value, property: ${name} })`
    : declared
      ? js`${declared.reflectedType}`
      : js`options.enableImplicitConversion ? ${implicit || undefined} : undefined`;
  const calls = transforms.map((transform) => {
    const call = js`next = ${transform}.transformFn({ value: next, key: ${name}, obj: value, type: ${direction}, options });`;
    return mayBeInactive(transform) ? js`if (${isActive}(${transform}, executor)) { ${call} }` : call;
  });
  const isMap = declared?.reflectedType === Map ? js`true` : js`sent instanceof ${Map}`;
  const convert = js`if (type || typeof next === 'object' || ${isMap}) {
    next = executor.transform(undefined, next, type, Array.isArray(sent) ? ${declared?.reflectedType} : undefined, ${isMap});
  }`;
  const store = js`if (next !== undefined || options.exposeUnsetFields) result[${target}] = next; continue;`;

  // On the way out, class-transformer calls methods, and reads each getter several times.
  if (!isIncoming) {
    return js`
      if (${name} in prototype || typeof (next = sent = value[${name}]) === 'function') { ${handOver} }
      type = ${findType}; ${lines(calls)}
      ${calls.length > 0 ? js`if (value[${name}] === next) next = sent;` : js``} ${convert} ${store}`;
  }
  return js`
    next = sent = value[${literal(key)}];
    type = ${findType};
    if ((${name} in prototype && ${isReadOnly}(prototype, ${name})) || result[${name}] instanceof ${Function}) continue;
    if (sent === undefined && options.exposeDefaultValues) next = result[${name}];
    else { ${convert} ${lines(calls)} }
    ${store}`;
}

/** The keys that get their own code. They include all that a decorator or an accessor could make special. */
function knownKeysOf(type: Class): string[] {
  const members = lineageOf(type).flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype));
  const validated = searchRules(type, '', false, false).map(({ propertyName }) => propertyName);
  return [...new Set([...validated, ...decoratedKeysOf(type), ...members])].filter(
    (key) => typeof key === 'string',
  );
}

export function compileTransform(type: Class, executor: TransformExecutor): TransformObject | undefined {
  if (type === Map || type.prototype instanceof Map) return undefined;
  const isIncoming = executor.transformationType === PLAIN_TO_CLASS;

  const known = knownKeysOf(type).filter((key) => key !== '__proto__' && key !== 'constructor');
  // `transformKey` would call the getter of such a key once too often.
  const isUnsafe = (key: string): boolean =>
    key in type.prototype &&
    !!transformerMetadataOf(type, exposedPropertyOf(type, key)).type?.options?.discriminator;
  if (known.some(isUnsafe)) return undefined;

  // class-transformer itself says which keys it would copy.
  const exposed = executor.getKeys(type, {});
  const readsOwnKeys = executor.getKeys(type, { [UNDECLARED]: true }).includes(UNDECLARED);
  const copied = new Set(executor.getKeys(type, Object.fromEntries(known.map((key) => [key, true]))));
  const cases = known.map(
    (key) => js`case ${literal(key)}: ${copied.has(key) ? keyCode(key, type, executor) : js`continue;`}`,
  );
  const additions = exposed.map(literal).map((key) => js`if (!keys.includes(${key})) keys.push(${key});`);

  return evaluate(js`function transformObject(value, executor) {
    const { options } = executor;
    ${readsOwnKeys ? js`const keys = Object.keys(value); ${lines(additions)}` : js`const keys = ${exposed};`}
    const result = ${isIncoming ? js`new ${type}()` : js`{}`};
    const prototype = ${isIncoming ? js`result.constructor?.prototype` : js`Object.getPrototypeOf(value)`} || ${NO_PROTOTYPE};
    let sent, next, type;
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at];
      switch (key) { ${lines(cases)} case '__proto__': case 'constructor': continue; }
      const isSpecial = key in prototype || key in result || options.enableImplicitConversion;
      type = isSpecial ? 'object' : typeof (sent = value[key]);
      if (type === 'string' || type === 'number' || type === 'boolean') result[key] = sent;
      else executor.transformKey(result, value, ${type}, key);
    }
    return result;
  }`);
}
