import { ApiProperty } from '@nestjs/swagger';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { INSTANT } from '../database.js';

@Entity()
export class Event {
  @ApiProperty() @PrimaryGeneratedColumn() id!: number;
  @ApiProperty() @Column('text') title!: string;
  @ApiProperty({ type: String, nullable: true }) @Column('text', { nullable: true }) description!:
    string | null;
  @ApiProperty() @Column('int') categoryId!: number;
  @ApiProperty() @Column('int') seatsLeft!: number;
  @ApiProperty() @Column(INSTANT) startsAt!: Date;
  @ApiProperty() @Column(INSTANT) created!: Date;
}
