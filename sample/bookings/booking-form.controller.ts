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
  async show(): Promise<string> {
    return formPage(await this.events.all(), new ModelState(), false);
  }

  @Post()
  async submit(
    @FromBody() booking: Booking,
    @BindModelState() modelState: ModelState,
    @Res({ passthrough: true }) response: Response,
  ): Promise<string> {
    const confirmation = await this.bookings.book(booking, modelState);
    if (confirmation) return confirmationPage(confirmation);
    response.status(400);
    return formPage(await this.events.all(), modelState, booking.newsletter);
  }
}
