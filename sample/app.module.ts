import { Module } from '@nestjs/common';
import { ParamBindingModule } from 'nestjs-param-binding';
import { xmlBody } from 'nestjs-param-binding/xml';
import { BookingsModule } from './bookings/bookings.module.js';
import { EventsModule } from './events/events.module.js';
import { OrdersModule } from './orders/orders.module.js';

@Module({
  imports: [
    ParamBindingModule.forRoot({ bodyFormats: [xmlBody()] }),
    EventsModule,
    BookingsModule,
    OrdersModule,
  ],
})
export class AppModule {}
