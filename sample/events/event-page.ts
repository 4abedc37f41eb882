import { ApiProperty } from '@nestjs/swagger';
import { Event } from './event.entity.js';

export class EventPage {
  @ApiProperty({ type: [Event] }) items!: Event[];
  @ApiProperty() size!: number;

  @ApiProperty({
    type: String,
    nullable: true,
    description: 'Send this as `cursor` to get the next page. It is null on the last page.',
  })
  nextCursor!: string | null;
}
