import { Column, Entity, PrimaryColumn } from 'typeorm';
import { BYTES } from '../database.js';

@Entity()
export class Poster {
  @PrimaryColumn('int') eventId!: number;
  @Column('text') type!: string;
  @Column(BYTES) bytes!: Buffer;
}
