import type { Event } from './event.entity.js';

type Row = [title: string, categoryId: number, created: string, startsAt: string, seatsLeft: number];

const ROWS: Row[] = [
  ['Late jazz at the boathouse', 1, '2021-03-12T09:30:00Z', '2021-06-04T20:00:00Z', 40],
  ['Jazz piano for beginners', 2, '2021-04-01T15:00:00Z', '2021-06-12T10:00:00Z', 8],
  ['Big band jazz night', 1, '2021-04-20T11:45:00Z', '2021-07-02T19:00:00Z', 220],
  ['Jazz on film', 3, '2021-05-03T08:15:00Z', '2021-07-09T18:30:00Z', 60],
  ['String quartets by candlelight', 1, '2021-05-18T13:20:00Z', '2021-08-14T19:30:00Z', 90],
  ['Sourdough workshop', 2, '2021-06-07T16:05:00Z', '2021-09-04T09:00:00Z', 12],
];

export const SEED: readonly Omit<Event, 'id' | 'description'>[] = ROWS.map(
  ([title, categoryId, created, startsAt, seatsLeft]) => ({
    title,
    categoryId,
    created: new Date(created),
    startsAt: new Date(startsAt),
    seatsLeft,
  }),
);
