import { Injectable } from '@nestjs/common';
import type { Filter } from 'nestjs-param-binding';
import type { EventSearch } from './event-search.model.js';
import { Event, type NewEvent } from './event.model.js';
import { SEED } from './events.seed.js';

function isWithin(date: Date, { eq, gt, gte, lt, lte }: Filter<Date> = {}): boolean {
  return (
    (!eq || date.getTime() === eq.getTime()) &&
    (!gt || date > gt) &&
    (!gte || date >= gte) &&
    (!lt || date < lt) &&
    (!lte || date <= lte)
  );
}

@Injectable()
export class EventsService {
  private readonly events: Event[] = SEED.map((row) => Object.assign(new Event(), row));

  all(): readonly Event[] {
    return this.events;
  }

  search({ text = '', created, categoryIds, page, pageSize }: EventSearch): Event[] {
    return this.events
      .filter(({ title }) => title.toLowerCase().includes(text.toLowerCase()))
      .filter((event) => isWithin(event.created, created))
      .filter(({ categoryId }) => categoryIds.length === 0 || categoryIds.includes(categoryId))
      .slice((page - 1) * pageSize, page * pageSize);
  }

  find(id: number): Event | undefined {
    return this.events.find((event) => event.id === id);
  }

  create(details: NewEvent): Event {
    const event = Object.assign(new Event(), details, { id: this.events.length + 1, created: new Date() });
    this.events.push(event);
    return event;
  }
}
