import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { RespondWithModelErrors } from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { AppModule } from './quick-start.js';

export async function createApp() {
  const app = await NestFactory.create(AppModule, { logger: false });
  // #region interceptor
  app.useGlobalInterceptors(app.get(RespondWithModelErrors)); // in main.ts
  // #endregion
  // #region swagger
  describeBindings(app); // from 'nestjs-param-binding/swagger'
  SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, new DocumentBuilder().build()));
  // #endregion
  return app;
}
