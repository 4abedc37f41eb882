import { isObject } from '../core/values.js';
import type { Binder } from '../engine/binder.js';
import { CompositeBinder } from '../engine/composite-binder.js';
import { NOT_A_FILE } from '../engine/uploads.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, Schema } from '../engine/value-plan.js';
import { Refusal } from '../errors/refusal.js';
import { parseContentType } from '../sources/http/media-types.js';

/** What Nest's upload interceptors store for a file, on either adapter. */
export interface BoundFile {
  fieldname: string;
  originalname: string;
  /** The type that the client declared. */
  mimetype: string;
  size: number;
  /** Set if the file is stored in memory. */
  buffer?: Buffer;
  /** Set if the file is stored on disk. */
  path?: string;
}

export interface FileOptions {
  maxBytes?: number;
  /** Types such as `image/png`, or families such as `image/*`. The content itself is not examined. */
  mimeTypes?: readonly string[];
}

const SEVERAL_FILES = new Refusal('severalFiles');

function isOfType(mimetype: unknown, allowed: string): boolean {
  const { mediaType } = parseContentType(String(mimetype));
  const pattern = allowed.toLowerCase();
  if (pattern === '*/*') return true;
  return pattern.endsWith('/*') ? mediaType.startsWith(pattern.slice(0, -1)) : mediaType === pattern;
}

class FileBinder implements PlannedBinder {
  readonly takes = 'file';
  readonly parts = [];
  readonly typeName = 'file';

  constructor(private readonly options: FileOptions) {}

  describe(): Schema {
    return { type: 'string', format: 'binary' };
  }

  read(binding: ValueBinding): unknown {
    const { node } = binding;
    if (!node || node.isBlank()) return undefined;
    const [upload, ...more] = node.values();
    // A JSON body could imitate a stored file, including its path.
    if (node.source.name !== 'file' || node.hasKeys() || !isObject(upload)) return binding.refuse(NOT_A_FILE);
    if (more.length > 0) return binding.refuse(SEVERAL_FILES);

    const { maxBytes, mimeTypes } = this.options;
    if (maxBytes !== undefined && !(Number(upload.size) <= maxBytes)) {
      binding.refuse(new Refusal('fileTooLarge', { max: maxBytes }));
    }
    if (mimeTypes && !mimeTypes.some((allowed) => isOfType(upload.mimetype, allowed))) {
      binding.refuse(new Refusal('fileType', { types: mimeTypes }));
    }
    return binding.failed ? undefined : upload;
  }
}

/**
 * Binds a file that one of Nest's upload interceptors has stored.
 *
 * @example
 * file({ maxBytes: 2_000_000, mimeTypes: ['image/*'] })
 */
export function file<T = BoundFile>(options: FileOptions = {}): Binder<T> {
  return new CompositeBinder(() => new FileBinder(options));
}
