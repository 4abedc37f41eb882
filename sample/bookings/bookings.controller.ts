import { Controller, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOperation } from '@nestjs/swagger';
import { BindModelState, FromBody, ModelState } from 'nestjs-param-binding';
import { PartnerBooking } from './booking.model.js';
import { BookingsService } from './bookings.service.js';
import { PartnerConfirmation } from './confirmation.js';

@Controller('bookings')
export class BookingsController {
  constructor(private readonly bookings: BookingsService) {}

  @Post()
  @ApiOperation({ summary: 'Book seats for a group, with an optional poster' })
  @ApiCreatedResponse({ type: PartnerConfirmation })
  async create(
    @FromBody() booking: PartnerBooking,
    @BindModelState() modelState: ModelState,
  ): Promise<PartnerConfirmation> {
    const confirmation = await this.bookings.book(booking, modelState);
    modelState.throwIfInvalid();
    return { ...confirmation!, tenant: booking.tenant, poster: booking.poster?.originalname };
  }
}
