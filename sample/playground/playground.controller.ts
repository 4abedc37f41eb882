import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Controller, Get, Header } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { enumOf, FromRoute } from 'nestjs-param-binding';

const EXAMPLES = ['aliases', 'operators', 'lists', 'schema', 'xml', 'upload'] as const;

// nest-cli.json copies this folder's files next to the compiled code.
const read = (path: string): Promise<string> => readFile(join(__dirname, path), 'utf8');

@Controller()
@ApiExcludeController()
export class PlaygroundController {
  @Get()
  @Header('Content-Type', 'text/html; charset=utf-8')
  show(): Promise<string> {
    return read('index.html');
  }

  /** The page shows each example's real source, so the two cannot drift apart. */
  @Get('playground/:name/source')
  @Header('Content-Type', 'text/plain; charset=utf-8')
  async source(@FromRoute('name', enumOf(EXAMPLES)) name: (typeof EXAMPLES)[number]): Promise<string> {
    const source = await read(`examples/${name}.ts`);
    return source.replace(/^(?:import [^;]+;|@ApiExcludeController\(\))\r?\n/gm, '').trim();
  }
}
