import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { AppModule } from './app.module.js';

async function bootstrap(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['warn', 'error'] });

  describeBindings(app);
  const config = new DocumentBuilder().setTitle('Events').setVersion('1').build();
  SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, config));

  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  const url = await app.getUrl();
  console.log(`The events service is running at ${url}. Try:

  curl '${url}/events?q=jazz&created:gte=2021-04-01T14:12:56+01:00&categoryIds=1,2'
  curl '${url}/events?title:contains=jazz&created:lte=2021-04-20&sort=-created&size=2'
  curl '${url}/events/feed?q=jazz&size=2'
  curl '${url}/events?created:gte=2021-02-30&categoryIds=1,x'

  Playground    ${url}
  Swagger UI    ${url}/docs
  Booking form  ${url}/bookings/new
`);
}

void bootstrap();
