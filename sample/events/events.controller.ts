import { Controller, Get, Patch, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { FromBody, FromQuery, patchOf, RequiredParam, type PatchOf } from 'nestjs-param-binding';
import { eventList, EventSearch, type EventList } from './event-search.model.js';
import { EventById } from './event.binder.js';
import { Event } from './event.entity.js';
import { EventsService } from './events.service.js';
import { NewEvent } from './new-event.model.js';

@Controller('events')
export class EventsController {
  constructor(private readonly events: EventsService) {}

  @Get()
  @ApiOperation({ summary: 'Search, filter, sort and page events' })
  @ApiOkResponse({ type: [Event] })
  search(@FromQuery() search: EventSearch, @FromQuery(eventList) query: EventList): Promise<Event[]> {
    return this.events.search(query, search);
  }

  @Get(':id')
  @ApiOperation({ summary: 'Get an event' })
  @ApiOkResponse({ type: Event })
  find(@EventById('id') event: Event): Event {
    return event;
  }

  @Post()
  @ApiOperation({ summary: 'Create an event' })
  @ApiCreatedResponse({ type: Event })
  create(@FromBody(RequiredParam) details: NewEvent): Promise<Event> {
    return this.events.create(details);
  }

  @Patch(':id')
  @ApiOperation({ summary: "Change some of an event's details" })
  @ApiOkResponse({ type: Event })
  update(
    @EventById('id') event: Event,
    @FromBody(patchOf(NewEvent)) changes: PatchOf<NewEvent>,
  ): Promise<Event> {
    return this.events.update(event, changes);
  }
}
