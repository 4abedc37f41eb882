import { Body, Controller, Post, Req } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { IsOptional, IsString } from 'class-validator';
import express from 'express';
import {
  Consumes,
  FromBody,
  FromFile,
  FromQuery,
  ModelBinder,
  RequireParams,
  type ParamBindingOptions,
} from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { xmlBody } from 'nestjs-param-binding/xml';
import { expect, it } from 'vitest';
import {
  answered,
  asForm,
  asJson,
  asXml,
  onBothAdapters,
  startupError,
  TestApp,
  typed,
} from '../support/app.js';

const FORM = 'application/x-www-form-urlencoded';
const UNSUPPORTED = answered(415, ' malformed_body');

class Note {
  @IsOptional() @IsString() text?: string;
}

@Controller()
class Routes {
  constructor(readonly binder: ModelBinder) {}
  @Post('note') note(@FromBody() note: Note) {
    return note;
  }
  @Post('form') @Consumes(FORM) form(@FromBody() note: Note) {
    return note;
  }
  @Post('update') @Consumes(FORM) async update(@Req() request: object) {
    const note = new Note();
    (await this.binder.update(request, note)).throwIfInvalid();
    return note;
  }
  @Post('query') query(@FromQuery() note: Note) {
    return note;
  }
  @Post('file') file(@FromFile('doc') doc: object) {
    return { doc };
  }
  @Post('stock') @RequireParams('text') stock(@Body() body: object) {
    return body;
  }
}

@Controller('xml')
@Consumes('Application/*+xml', 'text/*')
class XmlRoutes {
  @Post() note(@FromBody() note: Note) {
    return note;
  }
  @Post('json') @Consumes('application/json') json(@FromBody() note: Note) {
    return note;
  }
}

const note = { text: 'a' };
const options = { consumes: ['application/json'], bodyFormats: [xmlBody()] };

onBothAdapters('consumes', { controllers: [Routes, XmlRoutes], options }, (app) => {
  app.answers([
    ['takes a listed type', 'POST /note', note, typed('application/json; charset=UTF-8', '{"text":"a"}')],
    ['refuses a form', 'POST /note', UNSUPPORTED, asForm('text=a')],
    ['refuses a format of the module', 'POST /note', UNSUPPORTED, asXml('<n text="a"/>')],
    ['lets a request have no body', 'POST /note', {}],
    ['yields to @Consumes', 'POST /form', note, asForm('text=a')],
    ['which replaces it', 'POST /form', UNSUPPORTED, asJson(note)],
    ['also for ModelBinder', 'POST /update', note, asForm('text=a')],
    ['which refuses the rest', 'POST /update', UNSUPPORTED, asJson(note)],
    ['holds for files', 'POST /file', UNSUPPORTED, asForm('doc=a')],
    ['ignores a body that no parameter reads', 'POST /query?text=a', note, asForm('x=1')],
    ["leaves routes with Nest's own decorators alone", 'POST /stock', note, asForm('text=a')],
    ['matches a suffix', 'POST /xml', note, typed('application/atom+xml', '<n text="a"/>')],
    ['matches a family', 'POST /xml', note, typed('text/xml', '<n text="a"/>')],
    ['and nothing else', 'POST /xml', UNSUPPORTED, asXml('<n text="a"/>')],
    ["prefers a handler's list to its controller's", 'POST /xml/json', note, asJson(note)],
  ]);

  it('names the types that it takes', async () => {
    const { json } = await app.send('POST /xml', asJson(note));
    expect(json.errors[0].message).toMatch(/application\/json.*use application\/\*\+xml or text\/\*$/);
  });

  it('shows in OpenAPI', () => {
    describeBindings(app.nest);
    const { paths }: any = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
    const typesOf = (path: string) => Object.keys(paths[path].post.requestBody.content);
    expect(['/note', '/form', '/xml'].map(typesOf)).toEqual([
      ['application/json'],
      [FORM],
      ['application/*+xml', 'text/*'],
    ]);
  });
});

it.each<[ParamBindingOptions, number]>([
  [{}, 1],
  [{ consumes: [FORM] }, 0],
])('a form that no parser of the app read binds, with %j and %i warning', async (options, count) => {
  const warnings: string[] = [];
  const logger = { log() {}, error() {}, warn: (message: string) => warnings.push(message) };
  const app = await new TestApp('express').start({
    controllers: [Routes],
    options,
    nest: { bodyParser: false, logger },
    setup: (nest) => nest.use(express.json()),
  });
  const answers = [
    await app.outcome('POST /note', asForm('text=a')),
    await app.outcome('POST /note', asForm('text=a')),
  ];
  await app.nest.close();
  expect(answers).toEqual([note, note]);
  expect(warnings.filter((message) => message.includes('consumes'))).toHaveLength(count);
});

it.each([
  [['json'], /"json" is not a media type/],
  [[], /lists no types/],
])('consumes: %j stops start-up', async (consumes, message) => {
  expect(await startupError(() => ({ options: { consumes } }))).toMatch(message);
  expect(() => Consumes(...consumes)(class Host {})).toThrow(message);
});
