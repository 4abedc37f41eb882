import { readFileSync } from 'node:fs';
import { sentFile } from '../../binders/files/file.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { FileWish, PlannedBinder, Schema } from '../../engine/value-plan.js';
import { DEFAULT_FILE_BYTES, FilePart } from '../../sources/uploads/upload.js';
import { ChoiceBinder } from './choice.js';

/** Gives a schema's file type a web `File`. The schema checks its size and type. */
export class WebFileBinder implements PlannedBinder {
  readonly takes = 'value';
  readonly typeName = 'file';
  readonly parts = [];
  readonly file: FileWish;

  /** zod describes the largest size as `maxLength`. */
  constructor(forms: readonly Schema[]) {
    const declaredBytes = Math.max(...forms.map(({ maxLength }) => Number(maxLength ?? 0)));
    this.file = {
      maxBytes: Math.max(declaredBytes, DEFAULT_FILE_BYTES),
      isOnDisk: false,
      declaredBytes,
      isInBody: true,
    };
  }

  describe(): Schema {
    return { type: 'string', format: 'binary' };
  }

  read(binding: ValueBinding): unknown {
    const upload = sentFile(binding, this.file.declaredBytes || this.file.maxBytes);
    if (!upload) return undefined;
    // A schema's input is converted synchronously. The file is only on disk if something else wanted it there.
    const bytes = upload.buffer ?? readFileSync(upload.path!);
    return new File([bytes as Uint8Array<ArrayBuffer>], upload.originalname, { type: upload.mimetype });
  }

  /** For a union of a file and other types. */
  or(other: PlannedBinder): PlannedBinder {
    return new ChoiceBinder('anything', [this, other], ({ node }) =>
      node!.values().length === 1 && node!.values()[0] instanceof FilePart ? this : other,
    );
  }
}
