import type { ServerResponse } from 'node:http';
import { finished, Readable } from 'node:stream';
import { type BindingRequest, headerOf } from '../../core/request.js';
import { cached } from '../../core/values.js';
import { clip } from '../../errors/messages.js';
import { Refusal } from '../../errors/refusal.js';
import { sentBytes } from '../bodies/body-content.js';
import { type BodyState, bodyStateOf, keptBytesOf } from '../bodies/body-state.js';
import { contentStreamOf } from '../http/body-stream.js';
import { discardRest } from '../http/discard.js';
import { isMultipart, parseContentType } from '../http/media-types.js';
import { stopObserving } from '../parsers/multipart-fields.js';
import { withAdded } from '../parsers/parsed-fields.js';
import type { SourceSettings } from '../source-settings.js';
import { BodyReading, INCOMPLETE, overUploadLimit } from './body-reading.js';
import type { Upload, UploadNeeds } from './upload.js';

/** A body can only be read once, but an interceptor may retry the handler, and the handler may use `ModelBinder`. */
const readings = new WeakMap<object, Promise<unknown>>();
const uploads = new WeakMap<object, Upload | Refusal>();

/** What `readUpload` has made of a request's body. */
export function uploadOf(request: object): Upload | Refusal | undefined {
  return uploads.get(request);
}

async function read(
  request: BindingRequest,
  response: ServerResponse,
  state: BodyState,
  needs: UploadNeeds,
  settings: SourceSettings,
): Promise<Upload | Refusal | Error> {
  const reading = new BodyReading(request, needs, settings);
  if (state.kind !== 'unread') {
    const bytes = await sentBytes(request, state, { ...settings.limits, maxBodyBytes: needs.maxBytes });
    if (bytes instanceof Refusal) return bytes.id === 'maxBodyBytes' ? overUploadLimit(needs) : bytes;
    return reading.read(Readable.from([bytes]), undefined);
  }
  if (Number(request.headers['content-length']) > needs.maxBytes) return overUploadLimit(needs);
  stopObserving(state.stream);
  // Something else may answer first, such as a timeout. Node then no longer tells the request that its client has left.
  const stopWatching = finished(response, () => reading.stop(INCOMPLETE));
  const upload = await reading.read(...contentStreamOf(state.stream));
  stopWatching();
  if (upload instanceof Refusal || !('fields' in upload) || !state.added) return upload;
  const fields = withAdded(upload.fields, state.added, settings.limits);
  return fields instanceof Refusal ? fields : { ...upload, fields };
}

/** Reads the body for a handler that takes files, unless it is of another kind or something else has read it. */
export function readUpload(
  request: BindingRequest,
  response: ServerResponse,
  needs: UploadNeeds,
  settings: SourceSettings,
): Promise<unknown> | undefined {
  if (readings.has(request)) return readings.get(request);
  const state = bodyStateOf(request);
  if (state.kind === 'absent') return undefined;
  const hasBytes = state.kind === 'unread' || keptBytesOf(request) !== undefined;
  if (needs.asOneFile && (!hasBytes || isMultipart(request))) {
    const type = clip(parseContentType(headerOf(request, 'content-type')).mediaType);
    return void uploads.set(request, new Refusal('notOneFile', { type }));
  }
  if (!needs.asOneFile && (!hasBytes || !isMultipart(request) || state.kind === 'parsed')) return undefined;

  return cached(readings, request, async () => {
    const upload = await read(request, response, state, needs, settings);
    if (upload instanceof Refusal || 'fields' in upload) uploads.set(request, upload);
    await discardRest(request, response);
    if (!uploads.has(request)) throw upload;
  });
}
