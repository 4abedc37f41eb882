import { Controller, Get, Patch, Post, Req } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import { BindWith, FromBody, ModelBinder, RequiredParam } from 'nestjs-param-binding';
import { EventSearch } from './event-search.model.js';
import { EventById } from './event.binder.js';
import { Event, NewEvent } from './event.model.js';
import { EventsService } from './events.service.js';

@Controller('events')
export class EventsController {
  constructor(
    private readonly events: EventsService,
    private readonly binder: ModelBinder,
  ) {}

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
  @ApiBody({ schema: { type: 'object', example: { seatsLeft: 25 } } })
  async update(@EventById('id') event: Event, @Req() request: object): Promise<Event> {
    const modelState = await this.binder.update(request, event);
    modelState.throwIfInvalid();
    return event;
  }
  // #endregion
}
