import { Controller, Get, Header, NotFoundException, Post, StreamableFile } from '@nestjs/common';
import { ApiOperation, ApiProduces } from '@nestjs/swagger';
import { InjectRepository } from '@nestjs/typeorm';
import { file, FromFile, RequiredParam, type BoundFile } from 'nestjs-param-binding';
import { Repository } from 'typeorm';
import { EventById } from '../events/event.binder.js';
import { Event } from '../events/event.entity.js';
import { Poster } from './poster.entity.js';

const TYPES = ['image/png', 'image/jpeg', 'image/webp'];
// With checkContent, the type comes from the file's bytes, so it is safe to serve the file as that type.
const image = file({ maxBytes: 2_000_000, mimeTypes: TYPES, checkContent: true });

@Controller('events/:id/poster')
export class PostersController {
  constructor(@InjectRepository(Poster) private readonly posters: Repository<Poster>) {}

  @Post()
  @ApiOperation({
    summary: "Upload an event's poster",
    description: 'A PNG, JPEG or WebP image of at most 2 MB.',
  })
  async upload(
    @EventById('id') event: Event,
    @FromFile('image', image, RequiredParam) { mimetype, buffer }: BoundFile,
  ): Promise<{ url: string }> {
    await this.posters.upsert({ eventId: event.id, type: mimetype, bytes: buffer }, ['eventId']);
    return { url: `/events/${event.id}/poster` };
  }

  @Get()
  @ApiOperation({ summary: "Show an event's poster" })
  @ApiProduces(...TYPES)
  @Header('X-Content-Type-Options', 'nosniff')
  async show(@EventById('id') event: Event): Promise<StreamableFile> {
    const poster = await this.posters.findOneBy({ eventId: event.id });
    if (!poster) throw new NotFoundException('This event has no poster');
    return new StreamableFile(Buffer.from(poster.bytes), { type: poster.type });
  }
}
