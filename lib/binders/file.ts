import { listChoices } from '../errors/messages.js';
import { Refusal } from '../errors/refusal.js';
import { parseContentType } from '../sources/bodies/media-types.js';
import { isObject } from '../values.js';
import type { Binder } from './binder.js';
import type { Field } from './field.js';
import { Recipe } from './recipe.js';
import type { PlannedBinder, Shape } from './slot.js';

/** What Nest's upload interceptors store for a file, on either adapter. */
export interface BoundFile {
  fieldname: string;
  originalname: string;
  /** As the client declared it. */
  mimetype: string;
  size: number;
  /** With memory storage. */
  buffer?: Buffer;
  /** With disk storage. */
  path?: string;
}

export interface FileOptions {
  maxBytes?: number;
  /** Types such as `image/png`, or families such as `image/*`. The content itself is not examined. */
  mimeTypes?: readonly string[];
}

const NOT_A_FILE = new Refusal('must be an uploaded file');
const SEVERAL_FILES = new Refusal('must be one file, not several', 'conflicting_values');

function isOfType(mimetype: unknown, allowed: string): boolean {
  const { mediaType } = parseContentType(String(mimetype));
  const pattern = allowed.toLowerCase();
  if (pattern === '*/*') return true;
  return pattern.endsWith('/*') ? mediaType.startsWith(pattern.slice(0, -1)) : mediaType === pattern;
}

class FileBinder implements PlannedBinder {
  readonly shape: Shape = { kind: 'file', schema: { type: 'string', format: 'binary' } };
  readonly typeName = 'file';

  constructor(private readonly options: FileOptions) {}

  bind(field: Field): unknown {
    const { node } = field;
    if (!node || node.isBlank()) return undefined;
    const [upload, ...more] = node.values();
    // JSON can look just like a stored file, path and all.
    if (node.source.name !== 'file' || node.hasKeys() || !isObject(upload)) return field.refuse(NOT_A_FILE);
    if (more.length > 0) return field.refuse(SEVERAL_FILES);

    const { maxBytes, mimeTypes } = this.options;
    if (maxBytes !== undefined && !(Number(upload.size) <= maxBytes)) {
      field.refuse(new Refusal(`must be a file of at most ${maxBytes} bytes`));
    }
    if (mimeTypes && !mimeTypes.some((allowed) => isOfType(upload.mimetype, allowed))) {
      field.refuse(new Refusal(`must be a file of type ${listChoices(mimeTypes)}`));
    }
    return field.failed ? undefined : upload;
  }
}

/**
 * A file that one of Nest's upload interceptors has stored.
 *
 * @example
 * file({ maxBytes: 2_000_000, mimeTypes: ['image/*'] })
 */
export function file<T = BoundFile>(options: FileOptions = {}): Binder<T> {
  return new Recipe(() => new FileBinder(options));
}
