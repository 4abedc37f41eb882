import { Injectable } from '@nestjs/common';
import type { ModelState } from 'nestjs-param-binding';
import { EventsService } from '../events/events.service.js';
import type { Booking, BookingLine } from './booking.model.js';

export interface Confirmation {
  id: number;
  name: string;
  lines: BookingLine[];
}

@Injectable()
export class BookingsService {
  private readonly confirmed: Confirmation[] = [];

  constructor(private readonly events: EventsService) {}

  /** Takes the seats, or adds to `modelState` why it cannot. */
  book({ name, lines }: Booking, modelState: ModelState): Confirmation | undefined {
    if (!modelState.isValid) return undefined;
    for (const { eventId } of lines) {
      const event = this.events.find(eventId);
      const wanted = lines
        .filter((line) => line.eventId === eventId)
        .reduce((sum, line) => sum + line.seats, 0);
      if (!event) modelState.addError('lines', `There is no event ${eventId}`, 'unknown_event');
      else if (wanted > event.seatsLeft) {
        modelState.addError('lines', `${event.title} has only ${event.seatsLeft} seats left`, 'sold_out');
      }
    }
    if (!modelState.isValid) return undefined;

    for (const { eventId, seats } of lines) this.events.find(eventId)!.seatsLeft -= seats;
    const confirmation = { id: this.confirmed.length + 1, name, lines };
    this.confirmed.push(confirmation);
    return confirmation;
  }
}
