import { Controller, Get } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { page } from './page.js';

@Controller()
@ApiExcludeController()
export class HomeController {
  @Get()
  show(): string {
    return page(
      'Events',
      `<p>The sample service of nestjs-param-binding.</p>
<ul>
  <li><a href="/docs">Swagger UI</a>, to try every operation</li>
  <li><a href="/bookings/new">A booking form</a> that shows its errors beside its fields</li>
  <li><a href="/events?q=jazz&amp;created:gte=2021-04-01&amp;sort=-created">A search</a>, and
    <a href="/events?created:gte=2021-02-30&amp;categoryIds=1,x&amp;titel=jazz">one with three mistakes</a></li>
</ul>`,
    );
  }
}
