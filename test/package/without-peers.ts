import assert from 'node:assert';
import { NestFactory } from '@nestjs/core';
import { ParamBindingModule, type ParamBindingOptions } from 'nestjs-param-binding';
import { xmlBody } from 'nestjs-param-binding/xml';
import { check, ShopController } from './app.js';

class AppModule {}

function create(options?: ParamBindingOptions) {
  const module = {
    module: AppModule,
    imports: [ParamBindingModule.forRoot(options)],
    controllers: [ShopController],
  };
  return NestFactory.create(module, { logger: false, abortOnError: false });
}

async function main(): Promise<void> {
  await check(await create());
  await assert.rejects(
    async () => (await create({ bodyFormats: [xmlBody()] })).init(),
    /Run: npm install libxml2-wasm/,
  );
}

void main().then(() => console.log('finished'));
