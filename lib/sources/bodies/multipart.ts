import type { BindingRequest } from '../../core/request.js';
import { isObject } from '../../core/values.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { isMultipart } from '../http/media-types.js';
import { Entry } from '../keys/entry.js';
import { keysRoot, type Root } from '../nodes/root.js';
import { changedEntries } from '../parsers/app-changes.js';
import { observedMultipart } from '../parsers/multipart-fields.js';
import { parsedEntries, withAdded } from '../parsers/parsed-fields.js';
import type { SourceSettings } from '../source-settings.js';
import type { Source } from '../source.js';
import { uploadOf } from '../uploads/read-upload.js';
import { storedByApp } from '../uploads/stored-by-app.js';
import { FilePart, type Upload } from '../uploads/upload.js';
import { bodyStateOf } from './body-state.js';
import { type BodyNeeds, refusedBody } from './sent-body.js';

export const UNPARSED_MULTIPART: Refusal = new Refusal('unreadMultipart');

/** The body's root, if we have read it as an upload. */
export function openUpload(upload: Upload | Refusal, settings: SourceSettings, { uploads }: BodyNeeds): Root {
  if (upload instanceof Refusal) return refusedBody(settings, upload);
  const { plainText, form } = settings.sources;
  if (!uploads?.asOneFile) return keysRoot(form, upload.fields);
  return keysRoot(
    plainText,
    upload.files.map(([, file]) => new Entry('', new FilePart(file))),
  );
}

function textEntries(
  request: BindingRequest,
  { sources, limits }: SourceSettings,
  parsed: object,
): [Source, readonly Entry[] | Refusal] {
  const observed = observedMultipart(request);
  if (!observed) return [sources.parsedMultipart, parsedEntries(parsed, limits)];
  if (observed instanceof Refusal) return [sources.form, observed];
  const { entries, isChanged } = changedEntries(observed.fields, observed.withTexts(parsed), limits);
  const all =
    observed.added && !(entries instanceof Refusal) ? withAdded(entries, observed.added, limits) : entries;
  return [isChanged ? sources.parsedMultipart : sources.form, all];
}

/** The body's root, if the app's own upload parser has read it. `request.body` must be an object. */
export function openParsedMultipart(
  request: BindingRequest,
  settings: SourceSettings,
  { uploads }: BodyNeeds,
): Root {
  const { text, files } = storedByApp(request, uploads);
  const [source, entries] = textEntries(request, settings, text as object);
  if (entries instanceof Refusal || !uploads) return keysRoot(source, entries);
  // A file that nothing asks for is left to `@UploadedFiles()`.
  const listed = files.flatMap(([key, file]) => {
    const { storage, isListedInBody } = uploads.forKey(key);
    return (
      (storage && isListedInBody && Entry.forKey(key, settings.limits.maxDepth, new FilePart(file))) || []
    );
  });
  return keysRoot(source, [...entries, ...listed]);
}

/** The root of the source `file`. */
export function openFiles(request: BindingRequest, settings: SourceSettings, needs: BodyNeeds): Root {
  const { sources, limits } = settings;
  const upload = uploadOf(request) ?? storedByApp(request, needs.uploads);
  if (upload instanceof Refusal) return refusedBody(settings, upload);
  if (upload.files.length === 0) {
    const isUnparsed =
      !uploadOf(request) && isMultipart(request) && ['unread', 'bytes'].includes(bodyStateOf(request).kind);
    return isUnparsed && !needs.isBeforeUploads ? refusedBody(settings, UNPARSED_MULTIPART) : undefined;
  }

  const entries: Entry[] = [];
  for (const [key, file] of upload.files) {
    const named = Entry.forKey(key, limits.maxDepth, file);
    if (!named) return keysRoot(sources.file, overLimit('maxDepth', limits));
    // A parameter with no name reads the empty key.
    entries.push(...(key === '' ? [] : [named]), new Entry('', file));
  }
  return keysRoot(sources.file, entries);
}

/** The text fields for a handler that only reads files, which must still report text in place of a file. */
export function openFieldsBesideFiles(
  request: BindingRequest,
  settings: SourceSettings,
  needs: BodyNeeds,
): Root {
  const upload = uploadOf(request);
  if (upload) return openUpload(upload, settings, needs);
  return isMultipart(request) && isObject(request.body)
    ? openParsedMultipart(request, settings, needs)
    : undefined;
}
