import type { MaybePromise } from '../../core/maybe-async.js';
import { type BindingRequest, headerOf, valuesIn } from '../../core/request.js';
import { isObject } from '../../core/values.js';
import { clip, listChoices } from '../../errors/messages.js';
import { Refusal } from '../../errors/refusal.js';
import { decodeJsonText, decoderFor, unknownCharset } from '../http/charset.js';
import {
  FORM_TYPE,
  isExactType,
  isInRange,
  isSuffixedJson,
  JSON_TYPE,
  MULTIPART_TYPE,
  parseContentType,
} from '../http/media-types.js';
import { DataNode } from '../nodes/data-node.js';
import type { Root } from '../nodes/root.js';
import { hadBadUtf8 } from '../parsers/observed-body.js';
import type { SourceSettings } from '../source-settings.js';
import { uploadOf } from '../uploads/read-upload.js';
import { type BodyFormat, formatFor, RefusedDocument } from './body-format.js';
import { type BodyState, bodyStateOf, keptBytesOf } from './body-state.js';
import { openDocument, openText } from './documents.js';
import { openForm } from './forms.js';
import { openParsedMultipart, openUpload, UNPARSED_MULTIPART } from './multipart.js';
import { type BodyNeeds, refusedBody, type SentBody } from './sent-body.js';

const NOT_UTF8 = new Refusal('badBytesInJson');

const SUFFIXED_JSON: BodyFormat = {
  mediaTypes: ['+json'],
  parse(bytes, { charset }): unknown {
    if (charset && !decoderFor(charset)) return new RefusedDocument([unknownCharset(charset)]);
    const text = decodeJsonText(bytes, charset);
    return text === undefined ? new RefusedDocument([NOT_UTF8]) : JSON.parse(text);
  },
};

function unsupportedType(mediaType: string, choices: readonly string[]): Refusal {
  const refusal = new Refusal(mediaType ? 'unsupportedType' : 'missingType', {
    type: clip(mediaType),
    accepted: choices,
  });
  const advice = choices.length > 0 ? `; use ${listChoices(choices)}` : '';
  const note = isSuffixedJson(mediaType) ? '. It is read as JSON where @Consumes lists it' : '';
  return refusal.followedBy(advice + note);
}

/** The refusal for a type that `consumes` allows, but that no parser or body format reads. */
function unreadType({ type: { mediaType }, settings, needs }: SentBody): Refusal {
  const added = settings.bodyFormats.flatMap((format) => format.mediaTypes).filter(isExactType);
  const isTaken = (type: string): boolean => needs.consumes?.some((range) => isInRange(type, range)) ?? true;
  return unsupportedType(mediaType, [JSON_TYPE, FORM_TYPE, ...added].filter(isTaken));
}

/** Returns a refusal if the body's type is not among those that `consumes` lists. */
export function unlistedType(
  request: BindingRequest,
  { consumes }: BodyNeeds,
  state: BodyState = bodyStateOf(request),
): Refusal | undefined {
  if (!consumes || state.kind === 'absent') return undefined;
  // The hand-made request of a unit test has data, and needs no header for it.
  const fallback = request.method === undefined ? JSON_TYPE : undefined;
  const { mediaType } = parseContentType(headerOf(request, 'content-type') ?? fallback);
  const isListed = consumes.some((range) => range === '*/*' || isInRange(mediaType, range));
  return isListed ? undefined : unsupportedType(mediaType, consumes);
}

/** Returns the root node of a request's body. How it is read depends on its state and its type. */
export function openBody(
  request: BindingRequest,
  settings: SourceSettings,
  needs: BodyNeeds,
): MaybePromise<Root> {
  const upload = uploadOf(request);
  if (upload) return openUpload(upload, settings, needs);
  const state = bodyStateOf(request);
  if (state.kind === 'absent') return state.added && DataNode.root(settings.sources.json, state.added);
  const unlisted = unlistedType(request, needs, state);
  if (unlisted) return refusedBody(settings, unlisted);

  const type = parseContentType(headerOf(request, 'content-type'));
  const body: SentBody = { request, state, type, settings, needs };
  if (needs.takesBytes) {
    if (!keptBytesOf(request)) return refusedBody(settings, unsupportedType(type.mediaType, []));
    if (state.kind === 'bytes') return DataNode.root(settings.sources.plainText, state.bytes);
  }
  if (type.mediaType === FORM_TYPE) return openForm(body);
  const isTakenByAdapter = state.kind === 'parsed' && (type.mediaType === JSON_TYPE || valuesIn(state.value));
  const format = isTakenByAdapter ? undefined : formatFor(settings.bodyFormats, type.mediaType);
  if (format) return openDocument(body, format);
  const isUnparsed = state.kind === 'unread' || state.kind === 'bytes';
  if (isUnparsed && needs.consumes && isSuffixedJson(type.mediaType)) {
    return openDocument(body, SUFFIXED_JSON);
  }
  if (type.mediaType === 'text/plain' && needs.takesBodyAsValue) return openText(body);
  return openAsLeft(body);
}

/** Opens a body that we do not parse ourselves, as the app's parser left it. */
function openAsLeft(body: SentBody): Root {
  const { request, state, type, settings, needs } = body;
  const { json, plainText } = settings.sources;
  const inParts = type.mediaType === MULTIPART_TYPE;
  const left =
    state.kind === 'parsed' ? state.value : state.kind === 'unread' && !inParts ? state.added : undefined;

  if (inParts && isObject(left)) return openParsedMultipart(request, settings, needs);
  const isOpaqueText = typeof left === 'string' && !type.mediaType.endsWith('json');
  if (left !== undefined && !isOpaqueText) {
    if (hadBadUtf8(request)) return refusedBody(settings, NOT_UTF8);
    return left === null ? undefined : DataNode.root(json, left);
  }
  const opaque = state.kind === 'bytes' && !inParts ? state.bytes : left;
  if (opaque !== undefined && needs.takesBodyAsValue) return DataNode.root(plainText, opaque);
  return needs.isBeforeUploads
    ? undefined
    : refusedBody(settings, inParts ? UNPARSED_MULTIPART : unreadType(body));
}
