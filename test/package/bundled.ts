// The app that scripts/check-package.mjs bundles with webpack and with esbuild.
import 'reflect-metadata';
import assert from 'node:assert';
import { Controller, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Exclude, Expose, Transform } from 'class-transformer';
import { IsBoolean, IsOptional, IsString } from 'class-validator';
import { FromBody, ParamBindingModule } from 'nestjs-param-binding';
import { check, ShopController } from './app.js';

class SignUp {
  @Expose({ name: 'user_name' }) @Transform(({ value }) => value.trim()) @IsString() name!: string;
  @Exclude() @IsOptional() @IsBoolean() isAdmin?: boolean;
}

@Controller()
class UsersController {
  @Post('users')
  signUp(@FromBody() signUp: SignUp): object {
    return signUp;
  }
}

async function main(): Promise<void> {
  const module = {
    module: class AppModule {},
    imports: [ParamBindingModule.forRoot()],
    controllers: [ShopController, UsersController],
  };
  await check(await NestFactory.create(module, { logger: false, abortOnError: false }), async (send) => {
    const answer = await send('/users', 'application/json', '{"user_name":" ann ","isAdmin":true}');
    assert.deepStrictEqual(answer, { name: 'ann' });
  });
}

main().then(
  () => console.log('finished'),
  (error: Error) => console.log(error.message),
);
