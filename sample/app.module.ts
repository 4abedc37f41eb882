import 'nestjs-param-binding/strict';
import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ParamBindingModule, RespondWithModelErrors } from 'nestjs-param-binding';
import { xmlBody } from 'nestjs-param-binding/xml';
import { BookingsModule } from './bookings/bookings.module.js';
import { DATABASE } from './database.js';
import { EventsModule } from './events/events.module.js';
import { OrdersModule } from './orders/orders.module.js';
import { PlaygroundModule } from './playground/playground.module.js';
import { PostersModule } from './posters/posters.module.js';

@Module({
  imports: [
    ParamBindingModule.forRoot({ bodyFormats: [xmlBody()] }),
    TypeOrmModule.forRoot(DATABASE),
    EventsModule,
    PostersModule,
    BookingsModule,
    OrdersModule,
    PlaygroundModule,
  ],
  providers: [{ provide: APP_INTERCEPTOR, useClass: RespondWithModelErrors }],
})
export class AppModule {}
