import { Controller, Get } from '@nestjs/common';
import { FromQuery } from 'nestjs-param-binding';
import { z } from 'zod';

const Search = z.object({
  text: z
    .string()
    .max(80)
    .optional()
    .meta({ 'x-aliases': ['q'] }),
  page: z.int().min(1).default(1),
  created: z.object({ gte: z.date(), lt: z.date() }).partial().optional(),
  tags: z.array(z.string()).optional().meta({ 'x-separator': ',' }),
});

@Controller('concerts')
export class ConcertsController {
  @Get() // ?q=jazz&page=2&created:gte=2021-04-01&tags=live,late
  find(@FromQuery(Search) search: z.infer<typeof Search>) {
    return search;
  }
}
