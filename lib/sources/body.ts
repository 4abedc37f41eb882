import { isUtf8 } from 'node:buffer';
import { clip, listChoices } from '../errors/messages.js';
import { malformedBody, Refusal, unsupportedBody } from '../errors/refusal.js';
import { andThen, type MaybePromise } from '../maybe-async.js';
import { headerOf, type BindingRequest } from '../request.js';
import { isObject, isPlainObject } from '../values.js';
import { bodyBytes, isUnread, keptBytes, nodeRequestOf } from './body-bytes.js';
import {
  FORM_TYPE,
  formatFor,
  JSON_TYPE,
  MULTIPART_TYPE,
  parseContentType,
  type BodyFormat,
  type ContentType,
} from './body-format.js';
import { decoderFor, unknownCharset } from './charset.js';
import { DataNode, UnreadableNode } from './data-node.js';
import { Entry } from './entry.js';
import { multipartFields } from './multipart-fields.js';
import { parsedEntries } from './parsed-fields.js';
import { percentDecoderFor, toByteString } from './percent-decoding.js';
import { keysRoot, type Root } from './roots.js';
import type { SourceSettings } from './source-settings.js';
import { TextNode } from './text-node.js';
import { parseUrlencoded } from './urlencoded.js';

/** What the parameters of one handler want of the body. */
export interface BodyNeeds {
  /** One of them takes the whole body as a single value or a list. */
  readonly wholeBody: boolean;
  /** Binding runs before upload interceptors, so a body that nothing has read yet is not an error. */
  readonly early?: boolean;
  readonly schema?: unknown;
}

/** What a body format gives for a document that it refuses. */
export class RefusedDocument {
  constructor(readonly refusals: readonly Refusal[]) {}
}

const NOT_UTF8 = malformedBody('has bytes that are not valid UTF-8; save the JSON as UTF-8');
const UTF8_BOM = '\xEF\xBB\xBF';

/** Whether a client would put a model in the body of this request, and not in its query. */
export function expectsBody(request: BindingRequest): boolean {
  return mayHaveBody(request) && request.method !== 'DELETE' && request.method !== 'OPTIONS';
}

function mayHaveBody({ method, body }: BindingRequest): boolean {
  return method === undefined ? body !== undefined : method !== 'GET' && method !== 'HEAD';
}

function refused(settings: SourceSettings, ...refusals: Refusal[]): Root {
  return new UnreadableNode(settings.sources.json, refusals);
}

function unsupportedType({ mediaType }: ContentType, { bodyFormats }: SourceSettings): Refusal {
  const added = bodyFormats.flatMap((format) => format.mediaTypes).filter((type) => !type.startsWith('+'));
  const sent = mediaType
    ? `has the Content-Type ${clip(mediaType)}, which is not read here`
    : 'has no Content-Type';
  return unsupportedBody(`${sent}; use ${listChoices([JSON_TYPE, FORM_TYPE, ...added])}`);
}

/** The root of a request's body, by its type and by what the adapter's parsers left. */
export function openBody(
  request: BindingRequest,
  settings: SourceSettings,
  needs: BodyNeeds,
): MaybePromise<Root> {
  if (!mayHaveBody(request)) return undefined;
  const { headers, body } = request;
  const length = headers['content-length'];
  if (length === '0') return undefined;

  // Express 4 puts `{}` on a request that it did not parse.
  const unread =
    body === undefined || (isUnread(request) && isPlainObject(body) && Object.keys(body).length === 0);
  const announced = length !== undefined || headers['transfer-encoding'] !== undefined;
  const overHttp2 = nodeRequestOf(request)?.httpVersionMajor === 2 && headers['content-type'] !== undefined;
  if (unread && !announced && !overHttp2) return undefined;

  const type = parseContentType(headerOf(request, 'content-type'));
  if (type.mediaType === FORM_TYPE) return openForm(request, type, settings);
  const format =
    type.mediaType === JSON_TYPE && !unread ? undefined : formatFor(settings.bodyFormats, type.mediaType);
  if (format) return openFormatted(request, type, format, settings, needs);
  if (type.mediaType === 'text/plain' && needs.wholeBody) return openText(request, type, settings);

  if (!unread) {
    if (type.mediaType === MULTIPART_TYPE && isObject(body)) return openMultipart(request, body, settings);
    const isOpaque = Buffer.isBuffer(body) || (typeof body === 'string' && !type.mediaType.endsWith('json'));
    if (!isOpaque) return openJson(request, type, settings);
    if (needs.wholeBody) return DataNode.root(settings.sources.plainText, body);
  }
  return needs.early ? undefined : refused(settings, unsupportedType(type, settings));
}

function openForm(request: BindingRequest, type: ContentType, settings: SourceSettings): MaybePromise<Root> {
  const { sources, limits } = settings;
  return andThen(bodyBytes(request, limits), (bytes) => {
    if (bytes instanceof Refusal) return refused(settings, bytes);
    const { body } = request;
    if (!bytes && typeof body !== 'string') {
      return isObject(body) ? keysRoot(sources.parsedForm, parsedEntries(body, limits)) : undefined;
    }
    const decode = percentDecoderFor(type.charset);
    if (!decode) return refused(settings, unknownCharset(type.charset));
    const text = bytes?.toString('latin1') ?? toByteString(body as string);
    const fields = text.startsWith(UTF8_BOM) ? text.slice(UTF8_BOM.length) : text;
    return keysRoot(sources.form, parseUrlencoded(fields, decode, limits));
  });
}

function openJson(request: BindingRequest, { charset }: ContentType, settings: SourceSettings): Root {
  const bytes =
    charset?.startsWith('utf-') && charset !== 'utf-8' ? undefined : keptBytes(request, settings.limits);
  if (Buffer.isBuffer(bytes) && !isUtf8(bytes)) return refused(settings, NOT_UTF8);
  return request.body === null ? undefined : DataNode.root(settings.sources.json, request.body);
}

function openMultipart(request: BindingRequest, parsed: object, { sources, limits }: SourceSettings): Root {
  const sent = multipartFields(request);
  return sent
    ? keysRoot(sources.form, sent)
    : keysRoot(sources.parsedMultipart, parsedEntries(parsed, limits));
}

/** Fastify parses `text/plain` and Express does not; reading it here gives the same on both. */
function openText(request: BindingRequest, type: ContentType, settings: SourceSettings): MaybePromise<Root> {
  const { plainText } = settings.sources;
  if (typeof request.body === 'string') return DataNode.root(plainText, request.body);
  return andThen(bodyBytes(request, settings.limits), (bytes) => {
    if (bytes === undefined || bytes instanceof Refusal) return bytes && refused(settings, bytes);
    const decoder = decoderFor(type.charset ?? 'utf-8');
    if (!decoder) return refused(settings, unknownCharset(type.charset));
    const text = decoder.decode(bytes);
    return text === undefined
      ? refused(settings, malformedBody(`is not valid ${decoder.encoding.toUpperCase()}`))
      : DataNode.root(plainText, text);
  });
}

async function openFormatted(
  request: BindingRequest,
  type: ContentType,
  format: BodyFormat,
  settings: SourceSettings,
  { schema }: BodyNeeds,
): Promise<Root> {
  const { sources, limits } = settings;
  const { body } = request;
  const sent = await bodyBytes(request, limits);
  if (sent instanceof Refusal) return refused(settings, sent);
  // A text parser of the app's own may have decoded the body already.
  const bytes = sent ?? (typeof body === 'string' ? Buffer.from(body) : undefined);
  if (!bytes) return refused(settings, unsupportedBody('was consumed by another parser of the server'));
  if (bytes.length === 0) return undefined;

  await format.prepare?.(schema);
  let parsed: unknown;
  try {
    parsed = await format.parse(bytes, { charset: sent ? type.charset : 'utf-8', limits, schema });
  } catch {
    return refused(settings, malformedBody(`is not valid ${clip(type.mediaType)}`));
  }
  if (parsed instanceof RefusedDocument) return refused(settings, ...parsed.refusals);
  if (parsed instanceof Entry) return TextNode.root(sources.xml, parsed);
  return parsed == null ? undefined : DataNode.root(sources.json, parsed);
}
