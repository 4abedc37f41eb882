import { prismaFactsOf, type PrismaField, type PrismaSchema } from '../internals/prisma.js';
import type { TableFacts } from '../list-query/translation/condition-tree.js';
import { columnPath } from '../list-query/translation/conditions.js';
import { type NarrowType, narrowTypeOf } from '../list-query/translation/narrow-numbers.js';

export type Provider = 'postgresql' | 'cockroachdb' | 'mysql' | 'sqlite';

/** A field's column. What is optional here is only known if we have the model's schema. */
export interface PrismaColumn extends Partial<PrismaField> {
  readonly path: readonly string[];
  readonly hasOptionalRelation?: boolean;
}

/** What we know about the model that a query is for. */
export class PrismaModel implements TableFacts {
  readonly provider: string;
  private readonly name: string | undefined;
  private readonly schema: PrismaSchema | undefined;

  constructor(
    model: object | undefined,
    private readonly columns: Readonly<Record<string, string | undefined>> | undefined,
    provider: Provider | undefined,
  ) {
    const facts = model && prismaFactsOf(model);
    this.provider = provider ?? facts?.provider ?? 'postgresql';
    this.name = facts?.name;
    this.schema = facts?.schema;
  }

  columnOf(field: string): PrismaColumn {
    const path = columnPath(field, this.columns);
    if (!this.schema) return { path };
    const steps: PrismaField[] = [];
    for (const name of path) {
      const step = this.schema.get(steps.at(-1)?.type ?? this.name!)?.fields.get(name);
      if (!step || step.isList) {
        throw new TypeError(
          `toPrisma(): "${path.join('.')}" is not a column of ${this.name} or of a to-one relation. Map the field "${field}" with the option columns`,
        );
      }
      steps.push(step);
    }
    return { ...steps.pop()!, path, hasOptionalRelation: steps.some(({ isOptional }) => isOptional) };
  }

  narrowTypeOf(field: string): NarrowType | undefined {
    return narrowTypeOf(this.columnOf(field).nativeType ?? '', this.provider);
  }

  /** Prisma has no `<` or `>` for an enum. SQLite sorts one as text, and the others in its declared order. */
  choicesInOrder(field: string): string[] | undefined {
    const type = this.schema?.get(this.columnOf(field).type!);
    const choices = type?.isEnum ? [...type.fields.keys()] : undefined;
    return this.provider === 'sqlite' ? choices?.sort() : choices;
  }
}
