import 'nestjs-param-binding/strict';
import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { ParamBindingModule, RespondWithModelErrors } from 'nestjs-param-binding';
import { BooksController } from './books.controller.js';

@Module({
  imports: [ParamBindingModule.forRoot()],
  controllers: [BooksController],
  providers: [{ provide: APP_INTERCEPTOR, useClass: RespondWithModelErrors }],
})
export class AppModule {}
