import type { Properties } from '../core/values.js';

function emptyLike(original: object): Properties {
  try {
    // Only the constructor can give the copy its #private fields.
    return new (original.constructor as new () => Properties)();
  } catch {
    return Object.create(Object.getPrototypeOf(original) as object | null) as Properties;
  }
}

/** An update is bound onto copies, so that the original only changes once everything has proved valid. */
export class Drafts {
  private readonly drafts = new Map<unknown, { original: Properties; before: Map<string, unknown> }>();

  draftOf(instance: object, properties: readonly string[]): Properties {
    const original = instance as Properties;
    const draft = Object.assign(emptyLike(original), original);
    for (const property of properties) {
      if (draft[property] !== original[property]) draft[property] = original[property];
    }
    const before = new Map(properties.map((property) => [property, draft[property]]));
    this.drafts.set(draft, { original, before });
    return draft;
  }

  /** Writes only what changed, so that an ORM sees nothing else as dirty. */
  commit(): void {
    for (const [draft, { original, before }] of this.drafts) {
      for (const [property, old] of before) {
        const value = (draft as Properties)[property];
        if (value !== old && !this.drafts.has(value)) original[property] = value;
      }
    }
  }
}
