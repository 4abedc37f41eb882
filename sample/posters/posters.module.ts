import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { EventsModule } from '../events/events.module.js';
import { Poster } from './poster.entity.js';
import { PostersController } from './posters.controller.js';

@Module({
  imports: [TypeOrmModule.forFeature([Poster]), EventsModule],
  controllers: [PostersController],
})
export class PostersModule {}
