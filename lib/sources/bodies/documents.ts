import { andThen, type MaybePromise } from '../../core/maybe-async.js';
import { isPlainObject } from '../../core/values.js';
import { clip } from '../../errors/messages.js';
import { Refusal } from '../../errors/refusal.js';
import { decoderFor, unknownCharset } from '../http/charset.js';
import { Entry } from '../keys/entry.js';
import { DataNode } from '../nodes/data-node.js';
import type { Root } from '../nodes/root.js';
import { TextNode } from '../nodes/text-node.js';
import { withAdded } from '../parsers/parsed-fields.js';
import { contentOf, sentBytes } from './body-content.js';
import { type BodyFormat, RefusedDocument } from './body-format.js';
import { refusedBody, type SentBody } from './sent-body.js';

/** Fastify parses `text/plain` and Express does not; reading it here gives the same on both. */
export function openText({ request, state, type, settings }: SentBody): MaybePromise<Root> {
  const { plainText } = settings.sources;
  if (state.kind === 'parsed' && typeof state.value === 'string') {
    return DataNode.root(plainText, state.value);
  }
  return andThen(sentBytes(request, state, settings.limits), (bytes) => {
    if (bytes === undefined || bytes instanceof Refusal) return bytes && refusedBody(settings, bytes);
    const decoder = decoderFor(type.charset ?? 'utf-8');
    if (!decoder) return refusedBody(settings, unknownCharset(type.charset));
    const text = decoder.decode(bytes);
    return text === undefined
      ? refusedBody(settings, new Refusal('badBody', { format: decoder.encoding.toUpperCase() }))
      : DataNode.root(plainText, text);
  });
}

/** A body of one of the module's `bodyFormats`. */
export async function openDocument(body: SentBody, format: BodyFormat): Promise<Root> {
  const { request, state, type, settings, needs } = body;
  const { limits } = settings;
  const content = (await contentOf(request, state, limits)) ?? new Refusal('consumedBody');
  if (content instanceof Refusal) return refusedBody(settings, content);
  if (content.bytes.length === 0) return documentRoot(body, undefined);

  const { schema } = needs;
  await format.prepare?.(schema);
  let parsed: unknown;
  try {
    const charset = content.isRecoded ? 'utf-8' : type.charset;
    parsed = await format.parse(content.bytes, { charset, limits, schema });
  } catch {
    return refusedBody(settings, new Refusal('badBody', { format: clip(type.mediaType) }));
  }
  return documentRoot(body, parsed);
}

function documentRoot({ state, settings }: SentBody, parsed: unknown): Root {
  const { sources, limits } = settings;
  const added = state.kind === 'unread' ? state.added : undefined;
  if (parsed instanceof RefusedDocument) return refusedBody(settings, ...parsed.refusals);
  if (parsed instanceof Entry) {
    const children = added ? withAdded(parsed.children ?? [], added, limits) : parsed.children;
    if (children instanceof Refusal) return refusedBody(settings, children);
    return TextNode.root(sources.xml, new Entry(parsed.name, parsed.value, children, parsed.kind));
  }
  const data = added && isPlainObject(parsed) ? { ...parsed, ...added } : (parsed ?? added);
  return data === undefined ? undefined : DataNode.root(sources.json, data);
}
