import { Controller, Get, NotFoundException, Patch, Post, Put } from '@nestjs/common';
import {
  applyPatch,
  file,
  FromBody,
  FromFile,
  FromHeader,
  FromQuery,
  FromRoute,
  int,
  patchOf,
  RequiredParam,
  type BoundFile,
  type PatchOf,
} from 'nestjs-param-binding';
import { BookSearch, NewBook, type Book } from './books.models.js';

@Controller('books')
export class BooksController {
  private readonly books: Book[] = [];

  @Get()
  list(@FromQuery() { title = '', year = {}, tags, limit }: BookSearch): Book[] {
    const { gte = -Infinity, lte = Infinity } = year;
    return this.books
      .filter((book) => book.title.toLowerCase().includes(title.toLowerCase()))
      .filter((book) => book.year >= gte && book.year <= lte)
      .filter((book) => tags.every((tag) => book.tags.includes(tag)))
      .slice(0, limit);
  }

  @Post()
  create(@FromBody() details: NewBook, @FromHeader('x-user', RequiredParam) addedBy: string): Book {
    const book = { id: this.books.length + 1, ...details, addedBy };
    this.books.push(book);
    return book;
  }

  @Patch(':id')
  update(@FromRoute('id', int()) id: number, @FromBody(patchOf(NewBook)) changes: PatchOf<NewBook>): Book {
    return applyPatch(NewBook, this.find(id), changes);
  }

  @Put(':id/cover')
  setCover(
    @FromRoute('id', int()) id: number,
    @FromFile('cover', file({ maxBytes: 1_000_000, mimeTypes: ['image/*'] }), RequiredParam) cover: BoundFile,
  ): Book {
    return Object.assign(this.find(id), { cover: cover.originalname });
  }

  private find(id: number): Book {
    const book = this.books.find((each) => each.id === id);
    if (!book) throw new NotFoundException();
    return book;
  }
}
