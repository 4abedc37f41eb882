import { Injectable, type OnModuleInit } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { applyPatch, type PatchOf } from 'nestjs-param-binding';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { In, MoreThanOrEqual, Repository } from 'typeorm';
import type { CategoryChoice, EventList } from './event-search.model.js';
import { Event } from './event.entity.js';
import { SEED } from './events.seed.js';
import { NewEvent } from './new-event.model.js';

@Injectable()
export class EventsService implements OnModuleInit {
  constructor(@InjectRepository(Event) private readonly events: Repository<Event>) {}

  async onModuleInit(): Promise<void> {
    if (!(await this.events.exists())) await this.events.insert(SEED.map((row) => ({ ...row })));
  }

  all(): Promise<Event[]> {
    return this.events.find({ order: { id: 'ASC' } });
  }

  search(query: EventList, { categoryIds }: CategoryChoice): Promise<Event[]> {
    const where = categoryIds ? { categoryId: In(categoryIds) } : {};
    return this.events.find(toTypeOrm(query, this.events, { where }));
  }

  async find(id: number): Promise<Event | undefined> {
    return (await this.events.findOneBy({ id })) ?? undefined;
  }

  create(details: NewEvent): Promise<Event> {
    return this.events.save({ ...details, created: new Date() });
  }

  async update(event: Event, changes: PatchOf<NewEvent>): Promise<Event> {
    // Only the changed columns are saved, so that a booking that was made meanwhile keeps its seats.
    await this.events.save({ ...changes, id: event.id });
    return applyPatch(NewEvent, event, changes);
  }

  /** False if there are not that many. */
  async takeSeats(id: number, seats: number): Promise<boolean> {
    const { affected } = await this.events.decrement(
      { id, seatsLeft: MoreThanOrEqual(seats) },
      'seatsLeft',
      seats,
    );
    return affected === 1;
  }

  async returnSeats(id: number, seats: number): Promise<void> {
    await this.events.increment({ id }, 'seatsLeft', seats);
  }
}
