import {
  applyDecorators,
  Controller,
  ForbiddenException,
  Get,
  Injectable,
  Post,
  UseGuards,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import {
  IsBoolean,
  IsIBAN,
  IsInt,
  IsNotEmpty,
  IsOptional,
  IsString,
  Length,
  Max,
  MaxLength,
  Min,
  ValidateIf,
} from 'class-validator';
import {
  BindAlias,
  BindNever,
  BindWith,
  commaSeparated,
  createBinderDecorator,
  date,
  enumOf,
  FromBody,
  FromQuery,
  int,
  ModelBinder,
  oneOf,
  RequiredParam,
  type Binder,
  type BindingContext,
  type BindingTarget,
  type ParamBindingOptions,
} from 'nestjs-param-binding';

// #region pair
@BindWith({
  bind(context: BindingContext): Member | undefined {
    const text = context.text();
    if (text === undefined) return undefined;
    const match = /^(\d{1,9})\|(.+)$/.exec(text);
    if (!match) return context.fail('Expected an id and a name, as in 1|Ann');
    return Object.assign(new Member(), { id: Number(match[1]), name: match[2] });
  },
})
export class Member {
  @Min(1) id!: number;
  @MaxLength(40) name!: string;
}

@Controller('members')
export class MembersController {
  @Get() // ?member=1|Ann
  find(@FromQuery('member') member?: Member) {
    return { member };
  }
}
// #endregion

// #region date-range
interface DateRange {
  from: Date;
  to: Date;
}

const dateRange: Binder<DateRange> = {
  async bind(context) {
    const from = await context.bind(date(), { name: 'from', required: true });
    const to = await context.bind(date(), { name: 'to', required: true });
    if (!from || !to) return undefined;
    return from <= to ? { from, to } : context.fail('to must not be before from', { key: 'to' });
  },
};

@Controller('stays')
export class StaysController {
  @Get() // ?from=2021-04-01&to=2021-04-08
  find(@BindWith(dateRange) range: DateRange) {
    return range;
  }
}
// #endregion

// #region session
class Project {
  @IsString() title!: string;
  @BindNever() accountId?: number; // no client can set it
}

const projectOfAccount: Binder<Project> = {
  async bind(context) {
    const project = await context.bindDefault<Project>();
    const accountId = await context.bind(int(), {
      from: 'session',
      name: 'accountId',
      required: { status: 401 },
    });
    return project && Object.assign(project, { accountId });
  },
};

@Controller('projects')
export class ProjectsController {
  @Post()
  create(@FromBody() @BindWith(projectOfAccount) project: Project) {
    return project;
  }
}
// #endregion

// #region entity
interface Venue {
  id: number;
  name: string;
}

@Injectable()
export class VenuesService {
  async find(id: number): Promise<Venue | undefined> {
    return id === 1 ? { id, name: 'Boathouse' } : undefined;
  }
}

@Injectable()
class VenueBinder implements Binder<Venue> {
  readonly schema = { type: 'integer' };

  constructor(private readonly venues: VenuesService) {}

  async bind(context: BindingContext) {
    const id = await context.bind(int());
    return id === undefined ? undefined : this.venues.find(id);
  }
}

@Controller('venues')
export class VenuesController {
  @Get(':id')
  find(@BindWith(VenueBinder, 'id', new RequiredParam({ status: 404 })) venue: Venue) {
    return venue;
  }
}
// #endregion

// #region conditional
export class Delivery {
  @IsBoolean() pickUp: boolean = false;
  @ValidateIf((delivery: Delivery) => !delivery.pickUp) @IsNotEmpty() address?: string;
}
// #endregion

// #region own-decorator
const UPPER_CASE = Symbol('upper case');
const UpperCase = (): PropertyDecorator => Reflect.metadata(UPPER_CASE, true);

export const upperCaseOptions: ParamBindingOptions = {
  binders: [
    {
      when: ({ owner, property }: BindingTarget) =>
        !!owner && !!property && Reflect.hasMetadata(UPPER_CASE, owner.prototype, property),
      use: { bind: async (context: BindingContext) => (await context.bindDefault<string>())?.toUpperCase() },
    },
  ],
};

export class Flight {
  @UpperCase() @Length(3, 3) airport!: string;
}
// #endregion

// #region combined
const Tags = createBinderDecorator((name: string) => ({
  name,
  from: 'query',
  binder: commaSeparated(String, { unique: true }),
  validate: [MaxLength(20, { each: true })],
}));

const PageSize = (max: number) => applyDecorators(BindAlias('limit'), IsInt(), Min(1), Max(max));

class Paging {
  @PageSize(50) size: number = 20;
}

@Controller('articles')
export class ArticlesController {
  @Get() // ?tag=jazz,live&limit=5
  find(@Tags('tag', RequiredParam) tags: string[], @FromQuery() paging: Paging) {
    return { tags, ...paging };
  }
}
// #endregion

// #region date-format
export const norwegianDates: ParamBindingOptions = {
  binders: [{ type: Date, use: date({ format: ['d.M.yyyy', 'd.M.yyyy HH:mm'], timeZone: 'Europe/Oslo' }) }],
};
// #endregion

// #region polymorphic
class CardPayment {
  @Length(4, 4) last4!: string;
}

class BankPayment {
  @IsIBAN() iban!: string;
}

const payment = oneOf('method', { card: CardPayment, bank: BankPayment });

@Controller('payments')
export class PaymentsController {
  @Post() // { "method": "card", "last4": "4242" }
  pay(@FromBody() @BindWith(payment) sent: CardPayment | BankPayment) {
    return { byCard: sent instanceof CardPayment };
  }
}
// #endregion

// #region search
function SearchOf<Field extends string>(sortable: readonly Field[]) {
  class Search {
    @BindAlias('q') @IsOptional() @MaxLength(80) text?: string;
    @BindWith(enumOf(sortable)) sortBy?: Field;
    @BindWith(enumOf(['asc', 'desc'])) order: 'asc' | 'desc' = 'asc';
    @IsInt() @Min(1) page: number = 1;
  }
  return Search;
}

export class VenueSearch extends SearchOf(['name', 'capacity']) {
  @IsOptional() @IsInt() minCapacity?: number;
}
// #endregion

// #region guard
@Injectable()
class OwnAccountGuard implements CanActivate {
  constructor(private readonly binder: ModelBinder) {}

  async canActivate(context: ExecutionContext) {
    const request = context.switchToHttp().getRequest<{ user?: { accountId: number } }>();
    // The same binder and name as the handler's, so both see the same value.
    const { value, modelState } = await this.binder.bind(request, int(), { name: 'accountId' });
    if (!modelState.isValid || value === undefined || value !== request.user?.accountId) {
      throw new ForbiddenException();
    }
    return true;
  }
}

@Controller('invoices')
@UseGuards(OwnAccountGuard)
export class InvoicesController {
  @Get()
  find(@BindWith(int(), 'accountId') accountId: number) {
    return { accountId };
  }
}
// #endregion
