import { andThen, type MaybePromise } from '../../core/maybe-async.js';
import { attempt, isObject } from '../../core/values.js';
import { Refusal } from '../../errors/refusal.js';
import { unknownCharset } from '../http/charset.js';
import { nodeRequestOf } from '../http/node-request.js';
import { percentDecoderFor } from '../keys/percent-decoding.js';
import { parseUrlencoded } from '../keys/urlencoded.js';
import { keysRoot, type Root } from '../nodes/root.js';
import { changedEntries } from '../parsers/app-changes.js';
import { parsedEntries, withAdded } from '../parsers/parsed-fields.js';
import { urlencodedFields } from '../parsers/sent-fields.js';
import { contentOf } from './body-content.js';
import { refusedBody, type SentBody } from './sent-body.js';

const UTF8_BOM = '\xEF\xBB\xBF';

const JSON_AS_FORM = new Refusal('jsonAsForm');

/** `curl -d` sends JSON with a form's type, and some clients escape it as if it were one key. */
function isJsonText(text: string): boolean {
  if (!/^(?:\s|%20|\+)*(?:[{[]|%[57]B)/i.test(text)) return false;
  const asKey = (): string => decodeURIComponent(text.replace(/=$/, '').replaceAll('+', ' '));
  return isObject(attempt((): unknown => JSON.parse(text)) ?? attempt((): unknown => JSON.parse(asKey())));
}

/** Middleware may have parsed such a body after all. */
function hasJsonKey(parsed: object): boolean {
  return Object.keys(parsed).some((key) => key.trimStart().startsWith('{'));
}

export function openForm(body: SentBody): MaybePromise<Root> {
  const { request, state, settings, needs } = body;
  const { sources, limits } = settings;
  if (state.kind === 'parsed' && state.value === null) return undefined;
  if (state.kind !== 'parsed' && !needs.consumes && nodeRequestOf(request)) settings.onUnparsedForm();

  return andThen(contentOf(request, state, limits), (content) => {
    if (content instanceof Refusal) return refusedBody(settings, content);
    if (content) return readForm(body, content.bytes);
    if (state.kind !== 'parsed' || !isObject(state.value)) return undefined;
    if (Object.keys(state.value).length === 1 && isJsonText(Object.keys(state.value)[0])) {
      return refusedBody(settings, JSON_AS_FORM);
    }
    return keysRoot(sources.parsedForm, parsedEntries(state.value, limits));
  });
}

function readForm({ state, type, settings }: SentBody, bytes: Buffer): Root {
  const { sources, limits } = settings;
  const decode = percentDecoderFor(type.charset);
  if (!decode) return refusedBody(settings, unknownCharset(type.charset));
  const complete = bytes.toString('latin1');
  const text = complete.startsWith(UTF8_BOM) ? complete.slice(UTF8_BOM.length) : complete;

  const parsed = state.kind === 'parsed' && isObject(state.value) ? state.value : undefined;
  const isJson = isJsonText(text);
  if (isJson && (!parsed || hasJsonKey(parsed))) return refusedBody(settings, JSON_AS_FORM);

  const sent = parseUrlencoded(text, decode, limits);
  if (sent instanceof Refusal) return keysRoot(sources.form, sent);
  if (state.kind === 'unread' && state.added) {
    return keysRoot(sources.form, withAdded(sent, state.added, limits));
  }
  if (!parsed) return keysRoot(sources.form, sent);
  const { entries, isChanged } = changedEntries(urlencodedFields(text, sent), parsed, limits);
  if (isJson && (!isChanged || text.trimStart().startsWith('['))) return refusedBody(settings, JSON_AS_FORM);
  return keysRoot(isChanged ? sources.changedForm : sources.form, entries);
}
