const SOURCE_SUBJECTS: Record<string, string | undefined> = {
  body: 'The request body',
  query: 'The query string',
  file: 'The upload',
};

/** What a default message calls a key. The empty key stands for its whole source. */
export function subjectOf(key: string, source: string): string {
  return key || (SOURCE_SUBJECTS[source] ?? 'The value');
}

/** Fills `{key}` and its kin in one pass, so that braces in a client's text stay text. */
export function fillMessage(template: string, values: Record<string, string | undefined>): string {
  return template.replace(/\{(key|value|type)\}/g, (token, name: string) => values[name] ?? token);
}

/** "a, b or c". */
export function listChoices(choices: readonly unknown[]): string {
  const texts = choices.map(String);
  return texts.length < 2 ? texts.join('') : `${texts.slice(0, -1).join(', ')} or ${texts.at(-1)}`;
}

/** Keeps a client's text short enough to quote in every one of many errors. */
export function clip(text: string): string {
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}
