import { Module } from '@nestjs/common';
import { AliasesController } from './examples/aliases.js';
import { ListsController } from './examples/lists.js';
import { OperatorsController } from './examples/operators.js';
import { SchemaController } from './examples/schema.js';
import { UploadController } from './examples/upload.js';
import { XmlController } from './examples/xml.js';
import { PlaygroundController } from './playground.controller.js';

@Module({
  controllers: [
    PlaygroundController,
    AliasesController,
    OperatorsController,
    ListsController,
    SchemaController,
    XmlController,
    UploadController,
  ],
})
export class PlaygroundModule {}
