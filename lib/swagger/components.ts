import type { Type } from '@nestjs/common';
import { getSchemaPath } from '@nestjs/swagger';
import type { Schema } from '../engine/value-plan.js';
import { API_PROPERTY_KEYS } from '../planning/swagger-metadata.js';
import { cached, type Class, type Properties } from '../values.js';
import { API } from './api-metadata.js';

interface Component {
  /** `@nestjs/swagger` only makes components of classes, and copies a class's extensions into its schema. */
  readonly carrier: Class;
  readonly uses: Set<Component>;
}

/** The named schemas of one document. */
export class Components {
  private readonly byOwner = new Map<object, Map<string, Component>>();
  private readonly objectCarriers = new Set<Class>();
  private readonly enums: Properties[] = [];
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
      const schema = describe();
      // A carrier would otherwise show as an object, whatever its schema is.
      Reflect.defineMetadata(
        API.extension,
        { type: undefined, properties: undefined, ...schema },
        component.carrier,
      );
      if (schema.properties) this.objectCarriers.add(component.carrier);
      this.current = outer;
    }
    this.current.add(component);
    return { $ref: getSchemaPath(component.carrier.name) };
  }

  /** A reference to the component that `@nestjs/swagger` itself makes of a class. */
  stockReference(type: Class): Schema {
    this.current.add({ carrier: type, uses: new Set() });
    return { $ref: getSchemaPath(type as Type) };
  }

  /** A reference to the component that it makes of a property with `enumName`, so that other uses share it. */
  enumReference(options: Properties): Schema {
    this.enums.push(options);
    return { $ref: getSchemaPath(String(options.enumName)) };
  }

  /** The carriers of all that was referred to, directly or not, since the last call. */
  takeUsed(): Class[] {
    if (this.enums.length > 0) this.carryEnums();
    const used = this.current;
    this.current = new Set();
    for (const { uses } of used) for (const component of uses) used.add(component);
    return [...used].map(({ carrier }) => carrier);
  }

  /** It only learns of an enum from a property. A carrier's properties show nowhere, since its extension replaces them. */
  private carryEnums(): void {
    const isObjectCarrier = ({ carrier }: Component): boolean => this.objectCarriers.has(carrier);
    if (![...this.current].some(isObjectCarrier)) {
      this.reference(this, '', 'Enums', () => ({ type: 'object', properties: {} }));
    }
    const prototype = [...this.current].find(isObjectCarrier)!.carrier.prototype as object;
    for (const options of this.enums.splice(0)) {
      const name = String(options.enumName);
      const listed = (Reflect.getMetadata(API_PROPERTY_KEYS.list, prototype) as string[] | undefined) ?? [];
      Reflect.defineMetadata(API_PROPERTY_KEYS.list, [...new Set([...listed, `:${name}`])], prototype);
      Reflect.defineMetadata(API_PROPERTY_KEYS.options, { ...options, required: false }, prototype, name);
    }
  }

  private freeName(wanted: string): string {
    const base = wanted.replace(/[^\w.-]/g, '_');
    let name = base;
    for (let count = 2; this.names.has(name); count++) name = `${base}${count}`;
    this.names.add(name);
    return name;
  }
}
