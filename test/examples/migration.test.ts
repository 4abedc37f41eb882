import { Body, Controller, Post } from '@nestjs/common';
import { IsInt } from 'class-validator';
import { FromBody } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { asJson, onBothAdapters } from '../support/app.js';
import { bindingOptions, swapPipe, swapSubclass } from './migration.js';

class Seats {
  @IsInt() count!: number;
}

@Controller()
class SeatsController {
  @Post('before') before(@Body() seats: Seats) {
    return seats;
  }
  @Post('after') after(@FromBody() seats: Seats) {
    return seats;
  }
}

onBothAdapters(
  'the two steps from ValidationPipe',
  {
    controllers: [SeatsController],
    options: { ...bindingOptions, warnings: 'throw' },
    withoutInterceptor: true,
    setup: swapPipe,
  },
  (app) =>
    it.each([
      [{ count: 2, isAdmin: true }, { count: 2 }],
      [{}, { statusCode: 400, error: 'Bad Request', message: ['count must be an integer number'] }],
    ])('answer %j alike', async (body, expected) => {
      for (const path of ['before', 'after']) {
        expect((await app.send(`POST /${path}`, asJson(body))).json).toEqual(expected);
      }
    }),
);

onBothAdapters(
  'a fast subclass',
  { controllers: [SeatsController], withoutInterceptor: true, setup: swapSubclass },
  (app) =>
    it('removes unknown keys', async () => {
      expect((await app.send('POST /before', asJson({ count: 2, isAdmin: true }))).json).toEqual({
        count: 2,
      });
    }),
);
