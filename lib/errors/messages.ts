const SOURCE_SUBJECTS: Record<string, string | undefined> = {
  body: 'The request body',
  query: 'The query string',
  file: 'The upload',
};

/** The name of a key in default messages. The empty key means the entire source. */
export function subjectOf(key: string, source: string): string {
  return key || (SOURCE_SUBJECTS[source] ?? 'The value');
}

/** Fills in all placeholders in one pass, so that braces in a client's text are not treated as placeholders. */
export function fillMessage(template: string, values: Record<string, string | undefined>): string {
  return template.replace(/\{(key|value|type)\}/g, (token, name: string) => values[name] ?? token);
}

/** Writes a list as "a, b or c". */
export function listChoices(choices: readonly unknown[]): string {
  const texts = choices.map(String);
  return texts.length < 2 ? texts.join('') : `${texts.slice(0, -1).join(', ')} or ${texts.at(-1)}`;
}

/** Keeps a client's text short enough to quote in every one of many errors. */
export function clip(text: string): string {
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}
