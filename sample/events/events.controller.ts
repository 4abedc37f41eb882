import { Controller, Get, Patch, Post } from '@nestjs/common';
import { BindWith, FromBody, patchOf, RequiredParam, type Patch as Changes } from 'nestjs-param-binding';
import { EventSearch } from './event-search.model.js';
import { EventById } from './event.binder.js';
import { Event, NewEvent } from './event.model.js';
import { EventsService } from './events.service.js';

@Controller('events')
export class EventsController {
  constructor(private readonly events: EventsService) {}

  @Get()
  search(@BindWith(EventSearch) search: EventSearch): Event[] {
    return this.events.search(search);
  }

  @Get(':id')
  find(@EventById('id') event: Event): Event {
    return event;
  }

  @Post()
  create(@FromBody(RequiredParam) details: NewEvent): Event {
    return this.events.create(details);
  }

  // #region update
  @Patch(':id')
  update(
    @EventById('id') event: Event,
    @FromBody() @BindWith(patchOf(NewEvent)) changes: Changes<NewEvent>,
  ): Event {
    return Object.assign(event, changes);
  }
  // #endregion
}
