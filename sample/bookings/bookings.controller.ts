import { Controller, Post, UseInterceptors } from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import { BindModelState, FromBody, ModelState } from 'nestjs-param-binding';
import { PartnerBooking } from './booking.model.js';
import { BookingsService } from './bookings.service.js';

@Controller('bookings')
export class BookingsController {
  constructor(private readonly bookings: BookingsService) {}

  @Post()
  @UseInterceptors(FileInterceptor('poster', { limits: { fileSize: 5_000_000 } }))
  create(@FromBody() booking: PartnerBooking, @BindModelState() modelState: ModelState): object {
    const confirmation = this.bookings.book(booking, modelState);
    modelState.throwIfInvalid();
    return { ...confirmation, tenant: booking.tenant, poster: booking.poster?.originalname };
  }
}
