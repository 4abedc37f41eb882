import { Controller, Get, NotFoundException, Patch, Post, Put, UseInterceptors } from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import {
  BindWith,
  file,
  FromBody,
  FromHeader,
  FromQuery,
  FromRoute,
  patchOf,
  RequiredParam,
  type BoundFile,
  type Patch as Changes,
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
  update(
    @FromRoute('id') id: number,
    @FromBody() @BindWith(patchOf(NewBook)) changes: Changes<NewBook>,
  ): Book {
    return Object.assign(this.find(id), changes);
  }

  @Put(':id/cover')
  @UseInterceptors(FileInterceptor('cover', { limits: { fileSize: 1_000_000 } }))
  setCover(
    @FromRoute('id') id: number,
    @BindWith(file({ mimeTypes: ['image/*'] }), 'cover', RequiredParam) cover: BoundFile,
  ): Book {
    return Object.assign(this.find(id), { cover: cover.originalname });
  }

  private find(id: number): Book {
    const book = this.books.find((each) => each.id === id);
    if (!book) throw new NotFoundException();
    return book;
  }
}
