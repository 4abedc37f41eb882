import { Controller, Post } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { FromBody } from 'nestjs-param-binding';
import { z } from 'zod';

const Ticket = z.strictObject({
  email: z.email(),
  seats: z.int().min(1).default(1),
  day: z.date(),
});
type Ticket = z.infer<typeof Ticket>;

@Controller('playground/schema')
@ApiExcludeController()
export class SchemaController {
  @Post()
  buy(@FromBody(Ticket) ticket: Ticket): Ticket {
    return ticket;
  }
}
