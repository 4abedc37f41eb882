import { Controller, Post } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { Length } from 'class-validator';
import { BindWith, file, FromBody, type BoundFile } from 'nestjs-param-binding';

const picture = file({
  maxBytes: 2_000_000,
  mimeTypes: ['image/png', 'image/jpeg'],
  checkContent: true,
});

class Photo {
  @Length(2, 40) caption!: string;
  @BindWith(picture, { required: true }) image!: BoundFile;
}

@Controller('playground/upload')
@ApiExcludeController()
export class UploadController {
  @Post()
  add(@FromBody() { caption, image }: Photo): object {
    return { caption, type: image.mimetype, bytes: image.size };
  }
}
