import type { Type } from '@nestjs/common';
import { getSchemaPath } from '@nestjs/swagger';
import { cached, type Class, type Properties } from '../core/values.js';
import type { Schema } from '../engine/value-plan.js';
import { addApiProperty, API } from '../internals/swagger.js';

interface Component {
  /** `@nestjs/swagger` only makes components of classes, and copies a class's extensions into its schema. */
  readonly placeholder: Class;
  readonly uses: Set<Component>;
}

/** The named schemas of one document. */
export class Components {
  private readonly byOwner = new Map<object, Map<string, Component>>();
  private readonly objectPlaceholders = new Set<Class>();
  private readonly enums: Properties[] = [];
  private readonly names = new Set<string>();
  /** Collects the references of the component that is being described, or else of the operation. */
  private current = new Set<Component>();

  /** A reference to the schema of `owner`, which is described on first use. */
  reference(owner: object, variant: string, name: string, describe: () => Schema): Schema {
    const variants = cached(this.byOwner, owner, () => new Map<string, Component>());
    let component = variants.get(variant);
    if (!component) {
      component = {
        placeholder: Object.defineProperty(class {}, 'name', { value: this.freeName(name) }),
        uses: new Set(),
      };
      variants.set(variant, component);
      const outer = this.current;
      this.current = component.uses;
      const schema = describe();
      // A placeholder would otherwise show as an object, whatever its schema is.
      const extension = { type: undefined, properties: undefined, ...schema };
      Reflect.defineMetadata(API.extension, extension, component.placeholder);
      if (schema.properties) this.objectPlaceholders.add(component.placeholder);
      this.current = outer;
    }
    this.current.add(component);
    return { $ref: getSchemaPath(component.placeholder.name) };
  }

  /** A reference to the component that `@nestjs/swagger` itself makes of a class. */
  classReference(type: Class): Schema {
    this.current.add({ placeholder: type, uses: new Set() });
    return { $ref: getSchemaPath(type as Type) };
  }

  /** A reference to the component that `@nestjs/swagger` makes for `enumName`, so that all uses share it. */
  enumReference(options: Properties): Schema {
    this.enums.push(options);
    return { $ref: getSchemaPath(String(options.enumName)) };
  }

  /** Returns the classes of all components that were referred to since the last call, directly or not. */
  takeUsed(): Class[] {
    if (this.enums.length > 0) this.addEnums();
    const used = this.current;
    this.current = new Set();
    for (const { uses } of used) for (const component of uses) used.add(component);
    return [...used].map(({ placeholder }) => placeholder);
  }

  /** `@nestjs/swagger` only finds enums on properties. We add them to a placeholder, whose properties never show. */
  private addEnums(): void {
    const isObject = ({ placeholder }: Component): boolean => this.objectPlaceholders.has(placeholder);
    if (![...this.current].some(isObject)) {
      this.reference(this, '', 'Enums', () => ({ type: 'object', properties: {} }));
    }
    const { placeholder } = [...this.current].find(isObject)!;
    for (const options of this.enums.splice(0)) {
      addApiProperty(placeholder, String(options.enumName), { ...options, required: false });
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
