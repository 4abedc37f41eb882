import { Injectable } from '@nestjs/common';
import { createBinderDecorator, int, type Binder, type BindingContext } from 'nestjs-param-binding';
import { MAX_INT } from '../database.js';
import type { Event } from './event.entity.js';
import { EventsService } from './events.service.js';

const ID = int({ min: 1, max: MAX_INT });

@Injectable()
class EventBinder implements Binder<Event> {
  readonly schema: object = { type: 'integer', example: 1 };

  constructor(private readonly events: EventsService) {}

  async bind(context: BindingContext): Promise<Event | undefined> {
    const id = await context.bind(ID);
    return id === undefined ? undefined : this.events.find(id);
  }
}

/** The event that a route parameter names, or 404. */
export const EventById = createBinderDecorator((name: string) => ({
  name,
  from: 'route',
  binder: EventBinder,
  required: { status: 404, message: 'There is no event with this {key}' },
}));
