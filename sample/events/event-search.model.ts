import { ApiPropertyOptional } from '@nestjs/swagger';
import {
  BindWith,
  commaSeparated,
  date,
  int,
  listQuery,
  nullable,
  string,
  type Bound,
} from 'nestjs-param-binding';
import { MAX_INT } from '../database.js';

const events = {
  filters: {
    title: string(),
    description: nullable(string()),
    seatsLeft: int(),
    startsAt: date(),
    created: date(),
  },
  search: ['title', 'description'],
  sort: { by: ['title', 'seatsLeft', 'startsAt', 'created'], default: 'created', tieBreak: 'id' },
} as const;

/** Numbered pages, for a table. */
export const eventList = listQuery(events);
export type EventList = Bound<typeof eventList>;

/** The same list with cursors, for endless scrolling. */
export const eventFeed = listQuery({ ...events, page: { cursor: { id: int() } } });
export type EventFeed = Bound<typeof eventFeed>;

export class CategoryChoice {
  @ApiPropertyOptional({ description: 'Only return events in these categories.' })
  @BindWith(commaSeparated(int({ min: 1, max: MAX_INT })))
  categoryIds?: number[];
}
