import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Controller, Get, Module, Post } from '@nestjs/common';
import {
  ApiExtraModels,
  ApiHideProperty,
  ApiOkResponse,
  ApiProperty,
  ApiPropertyOptional,
  ApiSchema,
  DocumentBuilder,
  SwaggerModule,
} from '@nestjs/swagger';
import { before } from '@nestjs/swagger/plugin';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Transform } from 'class-transformer';
import { Allow, IsArray, IsEnum, IsInt, IsOptional, IsString } from 'class-validator';
import { BindWith, FromBody, FromQuery } from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { TestApp, type AppConfig } from '../support/app.js';

async function documentOf(config: AppConfig, options?: Parameters<typeof describeBindings>[1]) {
  const warnings: string[] = [];
  const logger = { log() {}, error() {}, warn: (message: string) => warnings.push(message) };
  const { nest } = await new TestApp('express').start({ ...config, nest: { logger } });
  describeBindings(nest, options);
  const document = JSON.parse(
    JSON.stringify(SwaggerModule.createDocument(nest, new DocumentBuilder().build())),
  );
  await nest.close();
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  return { paths: document.paths, schemas: document.components.schemas, warnings };
}

enum Role {
  Owner = 'owner',
  Guest = 'guest',
}
const ROLE = { $ref: '#/components/schemas/Role' };

class Pin {
  @ApiProperty() x!: number;
}
@ApiSchema({ name: 'Member', description: 'Someone who may sign in' })
class MemberDto {
  @ApiProperty({ type: String, nullable: true, required: false }) @IsOptional() @IsString() nick?:
    string | null;
  @ApiProperty({ enum: Role, enumName: 'Role' }) @IsEnum(Role) role!: Role;
  @ApiProperty({ enum: Role, enumName: 'Role', isArray: true }) @IsEnum(Role, { each: true }) former!: Role[];
  @ApiProperty({ type: [Pin] }) @IsArray() pins!: Pin[];
  @ApiPropertyOptional() note?: string;
  @ApiHideProperty() @IsOptional() @IsString() backDoor?: string;
}
class Search {
  @ApiPropertyOptional({ enum: Role, enumName: 'Role' }) @IsOptional() @IsEnum(Role) role?: Role;
  @ApiHideProperty() @IsOptional() @IsString() backDoor?: string;
}
class Answer {
  @ApiProperty({ enum: Role, enumName: 'Role' }) role!: Role;
}
class Point {
  @IsInt() x!: number;
}

it('keeps what the decorators of a DTO showed', async () => {
  @Controller()
  class Members {
    @Get('first') @ApiOkResponse({ type: Answer }) first() {}
    @Post('members') save(@FromBody({ unknownKeys: 'keep' }) _member: MemberDto) {}
  }
  const { schemas, warnings } = await documentOf({ controllers: [Members] });
  expect(schemas.Member).toEqual({
    type: 'object',
    description: 'Someone who may sign in',
    required: ['role', 'former', 'pins'],
    properties: {
      nick: { type: 'string', nullable: true },
      role: ROLE,
      former: { type: 'array', items: ROLE },
      pins: { type: 'array', items: { $ref: '#/components/schemas/Pin' } },
      note: { type: 'string' },
    },
  });
  expect(schemas.Role).toEqual({ type: 'string', enum: ['owner', 'guest'] });
  expect(warnings.filter((message) => message.includes('Duplicate'))).toEqual([]);
});

it('and of a query', async () => {
  @Controller()
  class Members {
    @Get('members') find(@FromQuery() _search: Search) {}
  }
  const { paths, schemas } = await documentOf({ controllers: [Members] });
  expect(paths['/members'].get.parameters).toEqual([
    { name: 'role', in: 'query', required: false, schema: ROLE },
  ]);
  expect(Object.keys(schemas).sort()).toEqual(['BindingErrors', 'Role']);
});

it('and its extra models, inline shapes, item keywords and text that a transform parses', async () => {
  class Cat {
    @ApiProperty() name!: string;
  }
  const cat = { $ref: '#/components/schemas/Cat' };
  @ApiExtraModels(Cat)
  class Home {
    @ApiProperty({ oneOf: [cat] }) @Allow() pet!: object;
    @ApiProperty({ type: 'object', properties: { a: { type: 'string' } }, minProperties: 1 })
    @Allow()
    box!: object;
    @ApiProperty({ type: String, isArray: true, format: 'uuid' }) @IsString({ each: true }) ids!: string[];
    @ApiProperty({ type: String })
    @Transform(({ value }) => value.split(','))
    @IsString({ each: true })
    tags!: string[];
  }
  @Controller()
  class Homes {
    @Post() save(@FromBody() _home: Home) {}
  }
  const { schemas } = await documentOf({ controllers: [Homes] });
  expect(schemas.Cat.properties).toEqual({ name: { type: 'string' } });
  expect(schemas.HomeInput.properties).toEqual({
    pet: { oneOf: [cat] },
    box: { type: 'object', properties: { a: { type: 'string' } }, minProperties: 1 },
    ids: { type: 'array', items: { type: 'string', format: 'uuid' } },
    tags: { type: 'string' },
  });
});

it('names a component as asked, once for all modules', async () => {
  const imports = ['a', 'b'].map((path) => {
    @Controller(path)
    class Points {
      @Post() save(@FromBody() _point: Point) {}
    }
    @Module({ controllers: [Points] })
    class Feature {}
    return Feature;
  });
  const { schemas } = await documentOf({ imports }, { schemaName: (type) => type.name });
  expect(Object.keys(schemas).sort()).toEqual(['BindingErrors', 'Point']);
});

const DTO = `
import { ApiHideProperty } from '@nestjs/swagger';
import { IsArray, IsInt, IsOptional, IsString } from 'class-validator';
export class Paged {
  /** The page. */
  @IsOptional() @IsInt() page?: number | null;
}
export class Profile extends Paged {
  @IsOptional() @IsString() nick?: string | null;
  @IsArray() tags!: string[];
  @ApiHideProperty() @IsOptional() @IsString() backDoor?: string;
  declare borrower?: string;
}`;

it('keeps what the CLI plugin showed', async () => {
  const folder = resolve(`build/plugin-${process.pid}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/profile.dto.ts`, DTO);
  const program = ts.createProgram([`${folder}/profile.dto.ts`], {
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    target: ts.ScriptTarget.ES2022,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    strict: true,
    types: [],
  });
  program.emit(undefined, undefined, undefined, false, {
    before: [before({ introspectComments: true, esmCompatible: true }, program)],
  });
  const { Profile } = await import(`${folder}/profile.dto.js`);

  @Controller()
  class Profiles {
    @Post() save(@FromBody() @BindWith(Profile) _profile: object) {}
  }
  const { schemas, warnings } = await documentOf({ controllers: [Profiles] });
  expect(schemas.ProfileInput.properties).toEqual({
    page: { type: 'integer', nullable: true, description: 'The page.' },
    nick: { type: 'string', nullable: true },
    tags: { type: 'array', items: { type: 'string' } },
  });
  expect(warnings).toEqual([expect.stringMatching(/Profile\.borrower: it has no rule/)]);
});
