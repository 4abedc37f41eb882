import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { AppModule } from './quick-start.js';

export async function createApp() {
  const app = await NestFactory.create(AppModule, { logger: false });
  // #region swagger
  describeBindings(app);
  SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, new DocumentBuilder().build()));
  // #endregion
  return app;
}
