import { createHmac, timingSafeEqual } from 'node:crypto';
import { Controller, Injectable, Post, UnauthorizedException } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsInt, IsString } from 'class-validator';
import {
  BindRequired,
  createBinderDecorator,
  FromBody,
  FromHeader,
  RequiredParam,
  type ParamValidator,
  type ValidationContext,
} from 'nestjs-param-binding';

// #region current-user
@Injectable()
export class ProjectsService {
  async belongsTo(projectId: number, accountId: number): Promise<boolean> {
    return projectId === 1 && accountId === 7;
  }
}

@Injectable()
class OwnProjectRule implements ParamValidator<number> {
  readonly code = 'unknown_project';

  constructor(private readonly projects: ProjectsService) {}

  async validate(projectId: number, { request }: ValidationContext) {
    const user = request.user as { accountId: number } | undefined;
    if (user && (await this.projects.belongsTo(projectId, user.accountId))) return undefined;
    return 'You have no project with this id';
  }
}

const IsOwnProject = createBinderDecorator(() => ({ validate: [OwnProjectRule] }));

class NewTask {
  @IsString() title!: string;
  @IsInt() @IsOwnProject() projectId!: number;
}

@Controller('tasks')
export class TasksController {
  @Post()
  create(@FromBody() task: NewTask) {
    return task;
  }
}
// #endregion

// #region webhook
class PaymentEvent {
  @IsString() orderId!: string;
}

@Controller('webhooks')
export class WebhooksController {
  @Post('payments')
  receive(
    @FromHeader('x-signature', RequiredParam) signature: string,
    @FromBody(RequiredParam) bytes: Buffer,
    @FromBody() event: PaymentEvent,
  ) {
    const expected = createHmac('sha256', process.env.WEBHOOK_SECRET!).update(bytes).digest();
    const sent = Buffer.from(signature, 'hex');
    if (sent.length !== expected.length || !timingSafeEqual(sent, expected)) {
      throw new UnauthorizedException();
    }
    return { paid: event.orderId };
  }
}
// #endregion

// #region nested
class Address {
  @IsString() city!: string;
}

export class Customer {
  @IsString() name!: string;
  @BindRequired() address!: Address;
  @Type(() => Address) @BindRequired() deliveryAddresses!: Address[];
}
// #endregion
