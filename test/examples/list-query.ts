import { Controller, Get } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import {
  date,
  enumOf,
  FromQuery,
  FromRoute,
  int,
  listQuery,
  pageOf,
  string,
  type Bound,
} from 'nestjs-param-binding';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { Repository } from 'typeorm';

// #region entity
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Show {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int') venueId!: number;
  @Column('text') title!: string;
  @Column('text') summary!: string;
  @Column('text') status!: string;
  @Column('int') seats!: number;
  @Column('datetime') created!: Date;
}
// #endregion

// #region list
const showList = listQuery({
  filters: { title: string(), status: enumOf(['open', 'full']), seats: int(), created: date() },
  search: ['title', 'summary'],
  sort: { by: ['title', 'created'], default: '-created', tieBreak: 'id' },
  page: { cursor: { id: int() } },
});

@Controller('shows')
export class ShowsController {
  constructor(@InjectRepository(Show) private readonly shows: Repository<Show>) {}

  @Get() // ?q=late+jazz&seats:gte=5&status:in=open,full&sort=title&cursor=…
  async find(@FromQuery(showList) query: Bound<typeof showList>) {
    const rows = await this.shows.find(toTypeOrm(query, this.shows));
    return pageOf(query, rows); // { items, size, nextCursor }
  }
}
// #endregion

// #region venue
const venueList = listQuery({
  filters: { name: string() },
  sort: { by: ['name'], default: 'name', tieBreak: 'id' },
  keys: { sort: 'orderBy' },
});

@Controller('venues/:venueId/shows')
export class VenueShowsController {
  constructor(@InjectRepository(Show) private readonly shows: Repository<Show>) {}

  @Get() // ?name:contains=jazz&orderBy=-name&page=2&size=10
  async find(
    @FromRoute('venueId', int()) venueId: number,
    @FromQuery(venueList) query: Bound<typeof venueList>,
  ) {
    const options = toTypeOrm(query, this.shows, { columns: { name: 'title' }, where: { venueId } });
    const [rows, total] = await this.shows.findAndCount(options);
    return pageOf(query, rows, { total }); // { items, page, size, total, pages }
  }
}
// #endregion
