import { Controller, Get, Patch, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { FromBody, FromQuery, pageOf, patchOf, RequiredParam, type PatchOf } from 'nestjs-param-binding';
import { EventPage } from './event-page.js';
import {
  CategoryChoice,
  eventFeed,
  eventList,
  type EventFeed,
  type EventList,
} from './event-search.model.js';
import { EventById } from './event.binder.js';
import { Event } from './event.entity.js';
import { EventsService } from './events.service.js';
import { NewEvent } from './new-event.model.js';

@Controller('events')
export class EventsController {
  constructor(private readonly events: EventsService) {}

  @Get()
  @ApiOperation({ summary: 'Search, filter and sort events, with numbered pages' })
  @ApiOkResponse({ type: [Event] })
  search(@FromQuery() categories: CategoryChoice, @FromQuery(eventList) query: EventList): Promise<Event[]> {
    return this.events.search(query, categories);
  }

  @Get('feed')
  @ApiOperation({ summary: 'Search, filter and sort events, and scroll through them with a cursor' })
  @ApiOkResponse({ type: EventPage })
  async feed(
    @FromQuery() categories: CategoryChoice,
    @FromQuery(eventFeed) query: EventFeed,
  ): Promise<EventPage> {
    return pageOf(query, await this.events.search(query, categories));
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
