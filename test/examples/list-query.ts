import { Controller, Get } from '@nestjs/common';
import {
  BindWith,
  date,
  enumOf,
  int,
  listQuery,
  nullable,
  string,
  type Bound,
  type ListQuery,
} from 'nestjs-param-binding';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';

// #region list
@Entity()
export class Show {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') title!: string;
  @Column('text') status!: string;
  @Column('int') seats!: number;
  @Column('datetime') created!: Date;
  @Column('datetime', { nullable: true }) ended!: Date | null;
}

const showList = listQuery({
  filters: {
    title: string(),
    status: enumOf(['open', 'full']),
    seats: int(),
    created: date(),
    ended: nullable(date()),
  },
  sort: { by: ['title', 'created', 'ended'], default: '-created', tieBreak: 'id', nullsLast: ['ended'] },
  page: { size: 20, maxSize: 100 },
});

@Controller('shows')
export class ShowsController {
  constructor(private readonly database: DataSource) {}

  @Get() // ?title:contains=jazz&created:lte=2021-04-30&status:in=open,full&sort=-created&page=2
  async find(@BindWith(showList) query: Bound<typeof showList>) {
    const [rows, total] = await this.database.getRepository(Show).findAndCount(toTypeOrm(query));
    return { rows, total, page: query.page };
  }
}
// #endregion

// #region tenant
export function forTenant<Query extends ListQuery>(query: Query, tenantId: number) {
  // Written last, so that no filter replaces it. It goes through any of the three translators.
  return { ...query, filters: { ...query.filters, tenantId: { eq: tenantId } } };
}
// #endregion
