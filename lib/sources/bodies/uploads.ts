import { isUtf8 } from 'node:buffer';
import { type BindingRequest, headerOf } from '../../core/request.js';
import { isObject, type Properties } from '../../core/values.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { MULTIPART_TYPE, parseContentType } from '../http/media-types.js';
import { Entry } from '../keys/entry.js';
import { keysRoot, type Root } from '../nodes/root.js';
import type { SourceSettings } from '../source-settings.js';
import { bodyStateOf } from './body-state.js';
import { type BodyNeeds, refusedBody } from './sent-body.js';

export const UNPARSED_MULTIPART: Refusal = new Refusal('unreadMultipart');

export function isMultipart(request: BindingRequest): boolean {
  return parseContentType(headerOf(request, 'content-type')).mediaType === MULTIPART_TYPE;
}

/** multer reads names as Latin-1, where browsers write UTF-8. No real Latin-1 name is also valid UTF-8. */
function asUtf8(name: unknown): unknown {
  if (typeof name !== 'string' || !/[\x80-\xff]/.test(name) || /[\u0100-\uffff]/.test(name)) return name;
  const bytes = Buffer.from(name, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : name;
}

/** Returns a copy with corrected names, so that the app's own code still sees the original. */
function withSentNames(upload: Properties): Properties {
  const [fieldname, originalname] = [upload.fieldname, upload.originalname].map(asUtf8);
  const isSame = fieldname === upload.fieldname && originalname === upload.originalname;
  return isSame ? upload : { ...upload, fieldname, originalname };
}

/** What Nest's upload interceptors stored: one file, a list, or lists by field name. */
export function openFiles(
  request: BindingRequest,
  settings: SourceSettings,
  { isBeforeUploads }: BodyNeeds,
): Root {
  const { sources, limits } = settings;
  const { file, files } = request as { file?: unknown; files?: unknown };
  const stored = [file, isObject(files) ? Object.values(files) : []].flat(2).filter(isObject);
  if (stored.length === 0) {
    const isUnparsed = isMultipart(request) && ['unread', 'bytes'].includes(bodyStateOf(request).kind);
    return isUnparsed && !isBeforeUploads ? refusedBody(settings, UNPARSED_MULTIPART) : undefined;
  }

  const entries: Entry[] = [];
  // A Fastify request wraps Node's, and its parser reads UTF-8.
  for (const upload of 'raw' in request ? stored : stored.map(withSentNames)) {
    const named = Entry.forKey(String(upload.fieldname), limits.maxDepth, upload);
    if (!named) return keysRoot(sources.file, overLimit('maxDepth', limits));
    // A parameter with no name reads the empty key.
    entries.push(named, new Entry('', upload));
  }
  return keysRoot(sources.file, entries);
}
