import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsOptional, MaxLength } from 'class-validator';
import {
  BindAlias,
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
import { NoNul } from './new-event.model.js';

export const eventList = listQuery({
  filters: {
    title: string(),
    description: nullable(string()),
    seatsLeft: int(),
    startsAt: date(),
    created: date(),
  },
  sort: { by: ['title', 'seatsLeft', 'startsAt', 'created'], default: 'created', tieBreak: 'id' },
});

export type EventList = Bound<typeof eventList>;

/** What the site's search box sends, beside the list's own filters. */
export class EventSearch {
  @ApiPropertyOptional({ description: 'A part of the title.' })
  @BindAlias('q')
  @IsOptional()
  @MaxLength(80)
  @NoNul()
  text?: string;

  @BindWith(commaSeparated(int({ min: 1, max: MAX_INT }))) categoryIds?: number[];
}
