import { Controller, Get, Post, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { Response } from 'express';
import { BindModelState, FromBody, ModelState } from 'nestjs-param-binding';
import { EventsService } from '../events/events.service.js';
import { confirmationPage, formPage } from './booking-form.page.js';
import { Booking } from './booking.model.js';
import { BookingsService } from './bookings.service.js';

@Controller('bookings/new')
@ApiExcludeController()
export class BookingFormController {
  constructor(
    private readonly bookings: BookingsService,
    private readonly events: EventsService,
  ) {}

  @Get()
  show(): string {
    return formPage(this.events.all(), new ModelState(), false);
  }

  @Post()
  submit(
    @FromBody() booking: Booking,
    @BindModelState() modelState: ModelState,
    @Res({ passthrough: true }) response: Response,
  ): string {
    const confirmation = this.bookings.book(booking, modelState);
    if (confirmation) return confirmationPage(confirmation);
    response.status(400);
    return formPage(this.events.all(), modelState, booking.newsletter);
  }
}
