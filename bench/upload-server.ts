// An app that takes uploads, in a process of its own. Its argument is the directory for files.
import 'reflect-metadata';
import { readdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { AddressInfo } from 'node:net';
import { Controller, Post, UploadedFile, UploadedFiles, UseInterceptors } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FileInterceptor, FilesInterceptor } from '@nestjs/platform-express';
import { type BoundFile, file, FromFile, list, ParamBindingModule } from 'nestjs-param-binding';

const uploadDirectory = process.argv[2];
const total = (files: BoundFile[]): number => files.reduce((sum, { size }) => sum + size, 0);

@Controller()
class Routes {
  @Post('ours/disk') disk(
    @FromFile('f', file({ storage: 'disk', maxBytes: 2e9 })) { size }: BoundFile,
  ): number {
    return size;
  }
  @Post('ours/memory') memory(@FromFile('f', list(file())) files: BoundFile[]): number {
    return total(files);
  }
  @Post('multer/disk')
  @UseInterceptors(FileInterceptor('f', { dest: uploadDirectory }))
  multerDisk(@UploadedFile() { size, path }: BoundFile): number {
    // Our own route also removes its file after the response.
    setImmediate(() => void rm(path!));
    return size;
  }
  @Post('multer/memory')
  @UseInterceptors(FilesInterceptor('f'))
  multerMemory(@UploadedFiles() files: BoundFile[]): number {
    return total(files);
  }
}

async function serve(): Promise<void> {
  const imports = [ParamBindingModule.forRoot({ uploadDirectory })];
  const app = await NestFactory.create(
    { module: class Root {}, imports, controllers: [Routes] },
    { logger: false },
  );
  await app.listen(0, '127.0.0.1');
  process.on('message', () =>
    process.send?.({
      peakMiB: process.resourceUsage().maxRSS / 1024,
      descriptors: readdirSync('/dev/fd').length,
      files: readdirSync(uploadDirectory).length,
    }),
  );
  process.on('disconnect', () => process.exit());
  process.send?.((app.getHttpServer().address() as AddressInfo).port);
}

void serve();
