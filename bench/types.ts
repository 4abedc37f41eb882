// How long tsc takes for 500 handlers, without and with the strict import.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { interleave, type Samples } from './measure.js';

const CONTROLLERS = 50;
const FOLDER = join(__dirname, '../types');

/** Each has ten handlers with five parameters, and its own model, schema and choices. */
function controller(at: number): string {
  const handlers = Array.from(
    { length: 10 },
    (_, own) => `
  @Post('${own}/:id') handle${own}(
    @b.FromRoute('id', b.int({ min: ${own} })) id: number,
    @b.FromHeader('x-${own}', b.RequiredParam) user: string,
    ${own % 2 ? '@b.FromBody(b.patchOf(Model)) body: b.PatchOf<Model>' : '@b.FromBody(Schema) body: z.infer<typeof Schema>'},
    @b.FromQuery('ids', b.commaSeparated(b.int()), { default: [] }) ids: readonly number[],
    @b.FromQuery('kind', b.enumOf(['a${at}', 'b${own}'])) kind?: 'a${at}' | 'b${own}',
  ) {
    return { id, user, body, ids, kind };
  }`,
  );
  return `import { Controller, Post } from '@nestjs/common';
import { IsString } from 'class-validator';
import * as b from 'nestjs-param-binding';
import { z } from 'zod';

const Schema = z.object({ title${at}: z.string(), tags: z.array(z.string()).optional() });
class Model {
  @IsString() title${at}!: string;
  @b.BindWith(b.nullable(b.date())) day?: Date | null;
  @b.BindWith(b.list(b.uuid())) ids?: string[];
}

@Controller('${at}')
export class Controller${at} {${handlers.join('\n')}
}
`;
}

export function measureTypes(rounds: number): Promise<Record<'plain' | 'strict', Samples>> {
  mkdirSync(FOLDER, { recursive: true });
  const files = Array.from({ length: CONTROLLERS }, (_, at) => `controller${at}.ts`);
  files.forEach((file, at) => writeFileSync(join(FOLDER, file), controller(at)));
  writeFileSync(join(FOLDER, 'strict.ts'), "import 'nestjs-param-binding/strict';\n");

  const compile = (name: string, more: string[]): (() => Promise<number>) => {
    const project = join(FOLDER, `${name}.json`);
    // With no paths, the package resolves to its built declarations.
    const compilerOptions = { paths: {}, outDir: 'out', rootDir: '.' };
    writeFileSync(
      project,
      JSON.stringify({ extends: '../../tsconfig.json', compilerOptions, include: [...files, ...more] }),
    );
    return async () => {
      const start = performance.now();
      execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', project], {
        stdio: 'inherit',
      });
      return performance.now() - start;
    };
  };
  return interleave({ plain: compile('plain', []), strict: compile('strict', ['strict.ts']) }, rounds);
}
