import type { MessageId, ParamBindingOptions } from 'nestjs-param-binding';

// #region translate
// Texts by message id, or by the name of a class-validator rule, whose arguments are {0} and {1}.
// In a real app, load them from a file.
const GERMAN: Partial<Record<MessageId, string>> & Record<string, string | undefined> = {
  required: '{key} fehlt',
  integerInRange: '{key} muss eine ganze Zahl von {min} bis {max} sein',
  oneOf: '{key} muss {choices} sein',
  minLength: '{key} braucht mindestens {0} Zeichen',
};

export function translator(
  texts: Record<string, string | undefined>,
  language: string,
): ParamBindingOptions['translate'] {
  const list = new Intl.ListFormat(language, { type: 'disjunction' });
  return ({ code }, request, { messageId, values, constraints }) => {
    if (!messageId || !String(request.headers['accept-language']).startsWith(language)) return undefined;
    const text = (messageId === 'brokenRule' && texts[code]) || texts[messageId];
    const all: Record<string, unknown> = { ...values, ...constraints };
    return text?.replace(/\{(\w+)\}/g, (_, name) => list.format([all[name]].flat().map(String)));
  };
}

export const inGerman: ParamBindingOptions = { translate: translator(GERMAN, 'de') };
// #endregion
