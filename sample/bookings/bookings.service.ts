import { Injectable } from '@nestjs/common';
import type { ModelState } from 'nestjs-param-binding';
import { EventsService } from '../events/events.service.js';
import type { Booking, BookingLine } from './booking.model.js';
import type { Confirmation } from './confirmation.js';

@Injectable()
export class BookingsService {
  private readonly confirmed: Confirmation[] = [];

  constructor(private readonly events: EventsService) {}

  /** Takes the seats, or adds to `modelState` why it cannot. */
  async book({ name, lines }: Booking, modelState: ModelState): Promise<Confirmation | undefined> {
    if (!modelState.isValid) return undefined;
    const taken: BookingLine[] = [];
    for (const line of lines) {
      const event = await this.events.find(line.eventId);
      if (!event) modelState.addError('lines', `There is no event ${line.eventId}`, 'unknown_event');
      else if (await this.events.takeSeats(event.id, line.seats)) taken.push(line);
      else modelState.addError('lines', `${event.title} has only ${event.seatsLeft} seats left`, 'sold_out');
    }
    if (!modelState.isValid) {
      for (const { eventId, seats } of taken) await this.events.returnSeats(eventId, seats);
      return undefined;
    }

    const confirmation = { id: this.confirmed.length + 1, name, lines };
    this.confirmed.push(confirmation);
    return confirmation;
  }
}
