import { Refusal } from '../../errors/refusal.js';
import type { Entry } from '../keys/entry.js';

/** An uploaded file. It has the same fields whether we stored it or one of Nest's interceptors did. */
export interface BoundFile {
  fieldname: string;
  /** The name that the client gave it. Do not use it as a path. */
  originalname: string;
  /** The type that the client declared. With `checkContent`, it is the type that the content shows. */
  mimetype: string;
  size: number;
  /** Set if the file is stored in memory. */
  buffer?: Buffer;
  /** Set if the file is stored on disk. */
  path?: string;
}

/** The size of a file in memory that has no `maxBytes`, and the room for the parts that have none. */
export const DEFAULT_FILE_BYTES: number = 32 * 1024 * 1024;

/** How to store one file while it is read. */
export interface Storage {
  readonly maxBytes: number;
  readonly isOnDisk: boolean;
}

/** What a handler wants done with one file part. It is not stored unless there is a `storage`. */
export interface FileNeeds {
  readonly storage?: Storage;
  /** The file is also listed among the text fields, so that a schema can read it or its key can be unknown. */
  readonly isListedInBody: boolean;
}

/** Says how to read the uploads of one handler. */
export interface UploadNeeds {
  readonly maxBytes: number;
  /** Set if the entire body is one file. */
  readonly asOneFile: Storage | undefined;
  readonly usesDisk: boolean;
  forKey(key: string): FileNeeds;
}

/** A body that we have read. The value of an entry in `files` is a `BoundFile`, or the reason why it was not stored. */
export interface Upload {
  readonly fields: Entry[];
  readonly files: [key: string, file: BoundFile | Refusal][];
}

/** Stands for a file among a body's text fields. It is an error for any binder that wants text. */
export class FilePart extends Refusal {
  /** `file` is `undefined` if it was not stored. */
  constructor(readonly file: BoundFile | Refusal | undefined) {
    super('fileInPlaceOfText');
  }
}
