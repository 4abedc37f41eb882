import {
  BadRequestException,
  Body,
  Catch,
  Controller,
  Get,
  Post,
  Query,
  UnprocessableEntityException,
  ValidationPipe,
} from '@nestjs/common';
import { Type } from 'class-transformer';
import {
  IsDefined,
  IsInt,
  IsOptional,
  IsString,
  Min,
  MinLength,
  ValidateNested,
  type ValidationError,
} from 'class-validator';
import {
  BindAlias,
  BindModelState,
  FromBody,
  FromQuery,
  ModelState,
  RejectUnknownKeys,
  RequiredParam,
  RequireParams,
} from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { setUp, TranslatedModule } from '../examples/i18n.js';
import { asJson, onBothAdapters } from '../support/app.js';
import { jsonBody, messages } from '../support/bind.js';

class Line {
  @IsInt() @Min(1, { context: { hint: 'one' } }) qty!: number;
}
class Order {
  @IsDefined() @IsString() title!: string;
  @BindAlias('c') @IsOptional() @MinLength(8) code?: string;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Line) lines?: Line[];
  @IsOptional() @ValidateNested() @Type(() => Line) first?: Line;
}

const treeOf = (errors: ValidationError[] = []): unknown =>
  errors.map(({ property, constraints, contexts, children, value }) => ({
    property,
    constraints,
    contexts,
    value: constraints && value,
    children: treeOf(children),
  }));
const exceptionFactory = async (errors: ValidationError[]) =>
  new UnprocessableEntityException({ tree: treeOf(errors) });

@Controller()
class Routes {
  @Post('stock') stock(@Body(new ValidationPipe({ transform: true, exceptionFactory })) _order: Order) {}
  @Post('bound') @RejectUnknownKeys() bound(@FromBody() _order: Order) {}
  @Post('state') state(@FromBody() _order: Order, @BindModelState() state: ModelState) {
    state.throwIfInvalid();
  }
  @Get('scalar') scalar(@FromQuery({ name: 'page', validate: [Min(1)] }) _page: number) {}
  @Get('guarded') @RequireParams('q') guarded() {}
  @Get('piped') piped(@Query('q', RequiredParam) _q: string) {}
}

onBothAdapters('exceptionFactory', { controllers: [Routes], options: { exceptionFactory } }, (app) => {
  it.each([
    ['a missing value', {}],
    ['a null', { title: null }],
    [
      'rules at every level',
      { title: 'a', code: 'x', lines: [{ qty: 1 }, { qty: 0 }, {}], first: { qty: 0 } },
    ],
  ])("is given ValidationPipe's tree for %s", async (_case, body) => {
    const [stock, ...others] = await Promise.all(
      ['stock', 'bound', 'state'].map((path) => app.send(`POST /${path}`, asJson(body))),
    );
    for (const { status, json } of others) expect([status, json]).toEqual([422, stock.json]);
  });

  it.each([
    [
      'an alias by its property',
      'POST /bound',
      { title: 'a', c: 'x' },
      'code',
      { minLength: 'code must be longer than or equal to 8 characters' },
    ],
    [
      'a failed conversion',
      'POST /bound',
      { title: 5 },
      'title',
      { invalid_value: 'title must be a string' },
    ],
    [
      'an unknown key',
      'POST /bound',
      { title: 'a', other: 1 },
      'other',
      { unknown_key: 'other is not a known key' },
    ],
    ['a whole body', 'POST /bound', [], 'body', { invalid_value: 'The request body must be an object' }],
    ["a parameter's rule", 'GET /scalar?page=0', undefined, 'page', { min: 'page must not be less than 1' }],
    ["a guard's error", 'GET /guarded', undefined, 'q', { required: 'q is required' }],
    ["RequiredParam's", 'GET /piped', undefined, 'q', { required: 'q is required' }],
  ])('is told of %s', async (_case, line, body, property, constraints) => {
    const { status, json } = await app.send(line, body && asJson(body));
    expect([status, json.tree]).toMatchObject([422, [{ property, constraints }]]);
  });
});

@Catch(BadRequestException)
class OwnFilter {
  catch(error: BadRequestException, host: any) {
    host.switchToHttp().getResponse().status(400).send({ own: error.getResponse() });
  }
}

onBothAdapters(
  "with ValidationPipe's own factory and no interceptor",
  {
    controllers: [Routes],
    options: { exceptionFactory: new ValidationPipe().createExceptionFactory() },
    withoutInterceptor: true,
    setup: (app) => app.useGlobalFilters(new OwnFilter()),
  },
  (app) =>
    it.each(['bound', 'state'])("the app's filter answers (%s)", async (path) => {
      const { json } = await app.send(`POST /${path}`, asJson({ title: 'a', lines: [{ qty: 0 }] }));
      expect(json.own.message).toEqual(['lines.0.qty must not be less than 1']);
    }),
);

onBothAdapters('with nestjs-i18n', { imports: [TranslatedModule], ownModule: true, setup: setUp }, (app) =>
  it('messages are translated, with their arguments', async () => {
    const { status, json } = await app.send(
      'POST /users',
      asJson({ password: 'a' }, { 'accept-language': 'de' }),
    );
    expect([status, json.message]).toEqual([400, ['name fehlt', 'password braucht 8 Zeichen']]);
  }),
);

it("translate is given a rule's arguments", async () => {
  const translate = ({ code }: any, _request: unknown, { constraints }: any) => `${code}(${constraints})`;
  expect(await messages(jsonBody({ code: 'x' }), Order, {}, { translate })).toEqual([
    'required()',
    'minLength(8)',
  ]);
});
