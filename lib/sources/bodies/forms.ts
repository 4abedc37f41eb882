import { Refusal } from '../../errors/refusal.js';
import { andThen, type MaybePromise } from '../../maybe-async.js';
import { isObject } from '../../values.js';
import { unknownCharset } from '../charset.js';
import { changedEntries } from '../keys/app-changes.js';
import { parsedEntries, withAdded } from '../keys/parsed-fields.js';
import { percentDecoderFor } from '../keys/percent-decoding.js';
import { urlencodedFields } from '../keys/sent-fields.js';
import { parseUrlencoded } from '../keys/urlencoded.js';
import { nodeRequestOf } from '../node-request.js';
import { keysRoot, type Root } from '../nodes/root.js';
import { contentOf } from './body-content.js';
import { observedMultipart } from './multipart-fields.js';
import { refusedBody, type SentBody } from './sent-body.js';

const UTF8_BOM = '\xEF\xBB\xBF';

export function openForm(body: SentBody): MaybePromise<Root> {
  const { request, state, settings, needs } = body;
  const { sources, limits } = settings;
  if (state.kind === 'parsed' && state.value === null) return undefined;
  if (state.kind !== 'parsed' && !needs.consumes && nodeRequestOf(request)) settings.onUnparsedForm();

  return andThen(contentOf(request, state, limits), (content) => {
    if (content instanceof Refusal) return refusedBody(settings, content);
    if (content) return readForm(body, content.bytes);
    return state.kind === 'parsed' && isObject(state.value)
      ? keysRoot(sources.parsedForm, parsedEntries(state.value, limits))
      : undefined;
  });
}

function readForm({ state, type, settings }: SentBody, bytes: Buffer): Root {
  const { sources, limits } = settings;
  const decode = percentDecoderFor(type.charset);
  if (!decode) return refusedBody(settings, unknownCharset(type.charset));
  const whole = bytes.toString('latin1');
  const text = whole.startsWith(UTF8_BOM) ? whole.slice(UTF8_BOM.length) : whole;

  const sent = parseUrlencoded(text, decode, limits);
  if (sent instanceof Refusal) return keysRoot(sources.form, sent);
  if (state.kind === 'unread' && state.added) {
    return keysRoot(sources.form, withAdded(sent, state.added, limits));
  }
  if (state.kind !== 'parsed' || !isObject(state.value)) return keysRoot(sources.form, sent);
  const { entries, isChanged } = changedEntries(urlencodedFields(text, sent), state.value, limits);
  return keysRoot(isChanged ? sources.changedForm : sources.form, entries);
}

/** `parsed` is what an upload interceptor made of the text fields. */
export function openMultipart({ request, settings }: SentBody, parsed: object): Root {
  const { sources, limits } = settings;
  const observed = observedMultipart(request);
  if (!observed) return keysRoot(sources.parsedMultipart, parsedEntries(parsed, limits));
  if (observed instanceof Refusal) return keysRoot(sources.form, observed);
  const { entries, isChanged } = changedEntries(observed.fields, observed.withJsonAsText(parsed), limits);
  const all =
    observed.added && !(entries instanceof Refusal) ? withAdded(entries, observed.added, limits) : entries;
  return keysRoot(isChanged ? sources.parsedMultipart : sources.form, all);
}
