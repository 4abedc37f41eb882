import { readFile } from 'node:fs/promises';
import { andThen, type MaybePromise } from '../../core/maybe-async.js';
import { isObject } from '../../core/values.js';
import type { Binder } from '../../engine/binder.js';
import { CompositeBinder } from '../../engine/composite-binder.js';
import { NOT_A_FILE } from '../../engine/uploads.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { FileWish, PlannedBinder, Schema } from '../../engine/value-plan.js';
import { Refusal } from '../../errors/refusal.js';
import { isInRange, parseContentType } from '../../sources/http/media-types.js';
import { uploadOf } from '../../sources/uploads/read-upload.js';
import { tooLarge } from '../../sources/uploads/store-file.js';
import { type BoundFile, DEFAULT_FILE_BYTES, FilePart } from '../../sources/uploads/upload.js';
import { contentTypeOf } from './content-type.js';

export interface FileOptions {
  /** A larger file is an error, and is not stored any further. By default, a file in memory may have 32 MiB. */
  maxBytes?: number;
  /** Types such as `image/png`, or families such as `image/*`. */
  mimeTypes?: readonly string[];
  /** Checks `mimeTypes` against the file's first bytes, and not against the type that the client declared. */
  checkContent?: boolean;
  /** `'memory'` gives the file a `buffer`, and is the default. `'disk'` gives it a temporary `path`. */
  storage?: 'memory' | 'disk';
}

const SEVERAL_FILES = new Refusal('severalFiles');

/** Returns the one file that was sent for a value. If there is none, or it was not stored, this records why. */
export function sentFile(binding: ValueBinding, maxBytes: number): BoundFile | undefined {
  const { node } = binding;
  if (!node || node.isBlank()) return undefined;
  const [value, ...more] = node.values();
  // A JSON body could imitate a stored file, including its path.
  const upload = value instanceof FilePart ? value.file : node.source.name === 'file' ? value : undefined;
  if (node.hasKeys() || !isObject(upload)) return binding.refuse(NOT_A_FILE);
  if (more.length > 0) return binding.refuse(SEVERAL_FILES);
  if (!(upload instanceof Refusal)) return upload as unknown as BoundFile;
  return binding.refuse(upload.id === 'fileTooLarge' ? tooLarge(maxBytes) : upload);
}

export class FileBinder implements PlannedBinder {
  readonly takes = 'file';
  readonly parts = [];
  readonly typeName = 'file';
  readonly file: FileWish;
  readonly mimeTypes: readonly string[] | undefined;

  constructor(private readonly options: FileOptions) {
    const isOnDisk = options.storage === 'disk';
    const maxBytes = options.maxBytes ?? (isOnDisk ? Infinity : DEFAULT_FILE_BYTES);
    this.file = { maxBytes, isOnDisk, declaredBytes: options.maxBytes ?? 0 };
    this.mimeTypes = options.mimeTypes?.map((type) => type.toLowerCase());
  }

  describe(): Schema {
    return { type: 'string', format: 'binary' };
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const { maxBytes, isOnDisk } = this.file;
    const upload = sentFile(binding, maxBytes);
    if (!upload) return undefined;
    // An interceptor has its own limits and storage, so the defaults only apply to a file that we have stored.
    const isOurs = uploadOf(binding.requestBinding.request) !== undefined;
    if ((isOurs || this.options.maxBytes !== undefined) && !(Number(upload.size) <= maxBytes)) {
      binding.refuse(tooLarge(maxBytes));
    }

    return andThen(this.withCheckedType(upload, binding), (checked): unknown => {
      if (binding.failed) return undefined;
      // Another declaration could have wanted the same part on disk.
      const { path, ...rest } = checked;
      return isOurs && path && !isOnDisk ? readFile(path).then((buffer) => ({ ...rest, buffer })) : checked;
    });
  }

  private withCheckedType(upload: BoundFile, binding: ValueBinding): MaybePromise<BoundFile> {
    const { mimeTypes, options } = this;
    const typed = options.checkContent
      ? contentTypeOf(upload, mimeTypes ?? []).then((mimetype) => ({ ...upload, mimetype }))
      : upload;
    return andThen(typed, (own: BoundFile) => {
      const { mediaType } = parseContentType(String(own.mimetype));
      const isAllowed = mimeTypes?.some((range) => range === '*/*' || isInRange(mediaType, range)) ?? true;
      if (!isAllowed) binding.refuse(new Refusal('fileType', { types: options.mimeTypes }));
      return own;
    });
  }
}

/**
 * Binds an uploaded file. It needs no interceptor, but it also takes a file that one of Nest's has stored.
 *
 * @example
 * file({ maxBytes: 2_000_000, mimeTypes: ['image/png', 'image/jpeg'], checkContent: true })
 */
export function file<T = BoundFile>(options: FileOptions = {}): Binder<T> {
  return new CompositeBinder((planner) => {
    const { storage = 'memory' } = options;
    if (storage !== 'memory' && storage !== 'disk') {
      planner.mistake(`file() has the storage "${String(storage)}". Use memory or disk`);
    }
    return new FileBinder(options);
  });
}
