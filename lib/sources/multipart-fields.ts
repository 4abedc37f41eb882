import busboy from 'busboy';
import { overLimit, Refusal } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import { headerOf, type BindingRequest } from '../request.js';
import { nodeRequestOf } from './body-bytes.js';
import { MULTIPART_TYPE, parseContentType } from './body-format.js';
import { Entry } from './entry.js';

const UNDECODABLE = new Refusal('has bytes that are not valid in its charset');

const overheard = new WeakMap<object, Entry[] | Refusal>();

/**
 * Listens to a multipart body as an upload interceptor reads it, and keeps its text fields. Those interceptors
 * nest `a[5]` into an array and, since Nest 12, renumber it, after which it no longer matches `a[5].b`.
 */
export function keepMultipartFields(request: BindingRequest, limits: Limits): void {
  const raw = nodeRequestOf(request);
  const { mediaType, charset } = parseContentType(headerOf(request, 'content-type'));
  if (!raw || mediaType !== MULTIPART_TYPE || raw.readableDidRead || overheard.has(raw)) return;

  let parser: busboy.Busboy;
  try {
    // With no listener for files, it skips their bytes.
    parser = busboy({
      headers: raw.headers,
      defCharset: charset,
      defParamCharset: 'utf8',
      limits: { fieldSize: limits.maxBodyBytes + 1 },
    });
  } catch {
    // The interceptor's own parser will refuse the same header.
    return;
  }

  const entries: Entry[] = [];
  let bytes = 0;
  const onData = (chunk: Buffer): void => void parser.write(chunk);
  const giveUp = (refusal?: Refusal): void => {
    raw.off('data', onData);
    if (refusal) overheard.set(raw, refusal);
    else overheard.delete(raw);
  };

  parser.on('error', () => giveUp());
  parser.on('field', (name: string | undefined = '', text: string | undefined) => {
    // busboy decodes leniently, so U+FFFD is the only trace of bad bytes.
    const entry = Entry.forKey(
      name,
      limits.maxDepth,
      text === undefined || text.includes('\uFFFD') ? UNDECODABLE : text,
    );
    bytes += Buffer.byteLength(name) + Buffer.byteLength(text ?? '');
    if (!entry) giveUp(overLimit('maxDepth', limits));
    else if (bytes > limits.maxBodyBytes) giveUp(overLimit('maxBodyBytes', limits));
    else if (entries.push(entry) > limits.maxKeys) giveUp(overLimit('maxKeys', limits));
  });
  overheard.set(raw, entries);
  // Unlike `on`, `prependListener` does not start the stream.
  raw.prependListener('data', onData);
}

/** The fields as they were sent, if they were kept. */
export function multipartFields(request: BindingRequest): Entry[] | Refusal | undefined {
  const raw = nodeRequestOf(request);
  return raw && overheard.get(raw);
}
