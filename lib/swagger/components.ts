import { getSchemaPath } from '@nestjs/swagger';
import type { Schema } from '../engine/value-plan.js';
import { cached, type Class } from '../values.js';
import { API } from './api-metadata.js';

interface Component {
  /** `@nestjs/swagger` only makes components of classes, and copies a class's extensions into its schema. */
  readonly carrier: Class;
  readonly uses: Set<Component>;
}

/** The named schemas of one document. */
export class Components {
  private readonly byOwner = new Map<object, Map<string, Component>>();
  private readonly names = new Set<string>();
  /** Where references are noted: in the component being described, or else in the operation's own set. */
  private current = new Set<Component>();

  /** A reference to the schema of `owner`, which is described on first use. */
  reference(owner: object, variant: string, name: string, describe: () => Schema): Schema {
    const variants = cached(this.byOwner, owner, () => new Map<string, Component>());
    let component = variants.get(variant);
    if (!component) {
      component = {
        carrier: Object.defineProperty(class {}, 'name', { value: this.freeName(name) }),
        uses: new Set(),
      };
      variants.set(variant, component);
      const outer = this.current;
      this.current = component.uses;
      Reflect.defineMetadata(API.extension, describe(), component.carrier);
      this.current = outer;
    }
    this.current.add(component);
    return { $ref: getSchemaPath(component.carrier.name) };
  }

  /** The carriers of all that was referred to, directly or not, since the last call. */
  takeUsed(): Class[] {
    const used = this.current;
    this.current = new Set();
    for (const { uses } of used) for (const component of uses) used.add(component);
    return [...used].map(({ carrier }) => carrier);
  }

  private freeName(wanted: string): string {
    const base = wanted.replace(/[^\w.-]/g, '_');
    let name = base;
    for (let count = 2; this.names.has(name); count++) name = `${base}${count}`;
    this.names.add(name);
    return name;
  }
}
