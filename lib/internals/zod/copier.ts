import { cached, type Properties } from '../../core/values.js';
import { isZod4, type ZodPart } from './parts.js';

/* We assume that a lazy schema caches the result of its `getter` in `_cachedInner`, if anywhere (zod 4.2 to 4.6). */

/** An object that behaves as `part` does, except for the given members. */
export function overriding(part: ZodPart, changes: Partial<ZodPart['_zod']>): ZodPart {
  const internals: unknown = Object.create(part._zod, Object.getOwnPropertyDescriptors(changes));
  return Object.create(part, { _zod: { value: internals } }) as ZodPart;
}

/** Copies a schema part by part. Each part is copied once, however often it is used. */
export class Copier {
  private readonly copies = new Map<ZodPart, ZodPart>();
  /** The members of objects are copied last, since they may lead back to the object. */
  private readonly unfinished: (() => void)[] = [];

  constructor(private readonly newCopyOf: (part: ZodPart) => ZodPart) {}

  readonly copyOf = (part: ZodPart): ZodPart => cached(this.copies, part, () => this.newCopyOf(part));

  /** The fields of a part's definition that hold schemas, with each schema replaced by its copy. */
  fieldsOf({ _zod }: ZodPart, copy: (part: ZodPart) => ZodPart = this.copyOf): Properties {
    const { def } = _zod;
    if (def.type === 'lazy') {
      return { getter: () => this.finished(copy(_zod.innerType!)), _cachedInner: undefined };
    }
    const fields: Properties = {};
    for (const key of Object.keys(def).filter((own) => own !== 'defaultValue' && own !== 'checks')) {
      const field = def[key];
      if (key === 'shape') {
        const shape = (fields.shape = { ...(field as Record<string, ZodPart>) });
        this.unfinished.push(() => Object.keys(shape).forEach((name) => (shape[name] = copy(shape[name]))));
      } else if (Array.isArray(field) && field.every(isZod4)) fields[key] = field.map(copy);
      else if (isZod4(field)) fields[key] = copy(field);
    }
    return fields;
  }

  finished(copy: ZodPart): ZodPart {
    while (this.unfinished.length > 0) this.unfinished.pop()!();
    return copy;
  }
}
