import assert from 'node:assert';
import type { AbstractHttpAdapter } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import { ParamBindingModule } from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { xmlBody } from 'nestjs-param-binding/xml';
import { check, ShopController } from './app.js';

export async function checkWithPeers(adapter: AbstractHttpAdapter): Promise<void> {
  const imports = [ParamBindingModule.forRoot({ bodyFormats: [xmlBody()] })];
  const module = await Test.createTestingModule({ imports, controllers: [ShopController] }).compile();
  const app = module.createNestApplication(adapter);

  describeBindings(app);
  const { paths, components } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  assert.match(JSON.stringify(paths['/search']), /"created:gte"/);
  assert.match(JSON.stringify(paths['/range']), /"maximum":9/);
  assert.match(JSON.stringify(components?.schemas?.LineInput), /"minimum":1/);

  await check(app, async (send) => {
    assert.deepStrictEqual(await send('/baskets', 'application/xml', '<basket name="a"/>'), {
      name: 'a',
      method: 'POST',
    });
  });
}
