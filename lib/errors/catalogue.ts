/*
 * Every built-in message, by error code and id. Each text follows the name of the key. The ids and the names of the
 * placeholders are public, since apps translate by them. `docs/messages.md` must list them all.
 */

export const CATALOGUE = {
  required: {
    required: 'is required',
    notFound: 'does not match anything',
  },
  invalid_value: {
    string: 'must be a string',
    boolean: 'must be true or false',
    integer: 'must be an integer',
    integerInRange: 'must be an integer from {min} to {max}',
    integerAtLeast: 'must be an integer of at least {min}',
    integerAtMost: 'must be an integer of at most {max}',
    safeInteger: 'must be an integer between {min} and {max}',
    integerWithBits: 'must be an integer of at most {bits} bits',
    number: 'must be a number, such as {example}',
    numberInLocale: 'must be a number in a known locale',
    decimal: 'must be a decimal number, such as {example}',
    tooManyDigits: 'has more digits than a number keeps',
    tooManyDigitsForJson: 'has more digits than a JSON number keeps; send it as a string',
    uuid: 'must be a UUID, such as {example}',
    oneOf: 'must be one of {choices}',
    exactly: 'must be {choices}',
    date: 'must be a real date, such as {examples}',
    dateInFormat: 'must be a real date in the format {formats}',
    dateInYears: 'must be a real date, in the years {min} to {max}',
    skippedTime: 'is a time that does not exist in {zone}, where clocks go forward then',
    repeatedTime: 'is a time that happens twice in {zone}; add its offset from UTC',
    calendarDate: 'must be a real day with no time, such as {example}',
    timeOfDay: 'must be a time of day, such as {examples}',
    duration: 'must be a duration, such as {examples}',
    durationWithMonths: 'must have no years or months, whose length varies; use days',
    durationTooLong: 'is too long a duration',
    storableText: 'must be a string, with no U+0000 and at most {max} characters',
    anyOfTypes: 'must have one of the allowed types',
    singleValue: 'must be a single value',
    notQuoted: 'must not be a JSON string',
    notNull: 'must not be null',
    object: 'must be an object',
    list: 'must be a list',
    numberedList: 'must be a list whose items are numbered: [0], [1] and so on',
    listInOneStyle: 'must be a list whose keys all have one style, [0].name or [0][name]',
    dictionary: 'must be a dictionary of keys and values',
    namedKeys: 'must be a dictionary with named keys',
    entryWithoutKey: 'needs a key',
    json: 'must be one text that holds valid JSON',
    jsonAsText: 'must be sent as a text field, since this server does not keep files in memory',
    file: 'must be an uploaded file',
    fileTooLarge: 'must be a file of at most {max} bytes',
    fileType: 'must be a file of type {types}',
    fileInPlaceOfText: 'must be text, not a file',
    transferEncoding: 'has a Content-Transfer-Encoding, which is not supported; send its bytes as they are',
    noMatch: 'does not match anything',
    unexpectedForm: 'is not in the expected form',
    notValid: 'is not valid',
    unreadable: 'cannot be read',
    ambiguousKey: 'could mean {names}; spell it exactly',
    badBytes: 'has bytes that are not valid {charset}',
    badBytesInPart: 'has bytes that are not valid in its charset',
    charsetOfPart: 'is in a charset that is not supported; use UTF-8',
    badSignature: 'has a signature that is not valid',
    keyLostByParser: "has a key of which the server's form parser dropped a part; write it as a[0][b]",
    valueLostByParser:
      "could not be read by the server's form parser; write it in UTF-8, with % as %25 and = as %3D",
    tooManyValues: 'must have at most {max} values',
    pair: 'must be two values, such as 1,9',
    sortField: 'must be {fields}, with a - in front to descend',
    tooManyWords: 'must have at most {max} words',
    cursor: 'is damaged, or belongs to another sort, filter or search',
    noWildcards: 'cannot have % or _ in it',
    noSortFields: 'has no fields to choose from',
    pageTooHigh: 'must be at most {max} with {size} rows on a page',
  },
  conflicting_values: {
    conflict: 'was sent more than once, with different values',
    severalFiles: 'must be one file, not several',
    textAndFiles: 'must be sent as text parts or as file parts, not as both',
    sentTogether: 'cannot be sent together with {other}',
    bothDirections: 'has {field} in both directions',
  },
  unknown_operator: {
    missingOperator: 'needs an operator; use {operators}',
    unknownOperator: 'has an operator that is not known; use {operators}',
  },
  unknown_key: {
    unknownKey: 'is not a known key',
    misspeltKey: 'is not a known key; did you mean {suggestion}?',
    unknownFilter: 'is not a known key; filter by {fields}',
    valueWithoutKey: 'has a value with no key',
  },
  malformed_body: {
    incompleteBody: 'ended before it was complete',
    badBody: 'is not valid {format}',
    badCompression: 'is not valid {encoding} data, as its Content-Encoding says',
    badBytesInJson: 'has bytes that are not valid UTF-8; save the JSON as UTF-8',
    badBytesInXml:
      'has bytes that are not valid {charset}; name its real charset in the Content-Type header or the XML declaration',
    jsonAsForm: 'is JSON, but was sent as a form; set its Content-Type to application/json',
    badXml: 'is not well-formed XML at line {line}: {detail}',
    badMultipart: 'is not a complete and well-formed multipart body',
    doctype: 'has a DOCTYPE, which is not allowed',
    unsupportedType: 'has the Content-Type {type}, which is not read here',
    missingType: 'has no Content-Type',
    unsupportedCharset: 'is in the charset {charset}, which is not supported; use UTF-8',
    unsupportedCompression: 'has the Content-Encoding {encoding}; use gzip, deflate or br',
    unreadMultipart: 'has the Content-Type multipart/form-data, which this route does not read',
    notOneFile: 'must be the bytes of one file, and cannot be {type}',
    consumedBody: 'was consumed by another parser of the server',
  },
  schema_violation: {
    schemaIssue: '{detail}',
    xsdIssue: 'does not follow its schema at line {line}: {detail}',
  },
  limit_exceeded: {
    maxKeys: 'has more than {max} keys (limits.maxKeys)',
    maxItems: 'has more than {max} items (limits.maxItems)',
    maxDepth: 'has more than {max} levels of nesting (limits.maxDepth)',
    maxErrors: 'has more than {max} errors, and the rest was not checked (limits.maxErrors)',
    maxNumberLength: 'has more than {max} characters (limits.maxNumberLength)',
    maxBodyBytes: 'has more than {max} bytes (limits.maxBodyBytes)',
    maxSchemaElements: 'has more than {max} elements and attributes (limits.maxSchemaElements)',
    maxFiles: 'has more than {max} files (limits.maxFiles)',
    maxUploadBytes: 'has more than {max} bytes (limits.maxUploadBytes)',
  },
} as const;

type Catalogue = typeof CATALOGUE;

export type CataloguedId = { [Code in keyof Catalogue]: keyof Catalogue[Code] }[keyof Catalogue];

/** The id of a built-in message. `brokenRule` stands for the default message of any class-validator rule. */
export type MessageId = CataloguedId | 'brokenRule';

/** The values that fill in a message. */
export type MessageValues = Readonly<Record<string, unknown>>;

/** Says which built-in message an error has, so that the app can translate it. */
export interface BuiltInMessage {
  readonly id: MessageId;
  readonly values: MessageValues;
}

/** With these messages, the body could not be read at all, so this status applies whatever other errors there are. */
export const STATUSES: Partial<Record<CataloguedId, number>> = {
  maxBodyBytes: 413,
  maxFiles: 413,
  maxUploadBytes: 413,
  notOneFile: 415,
  unsupportedType: 415,
  missingType: 415,
  unsupportedCharset: 415,
  unsupportedCompression: 415,
  unreadMultipart: 415,
  consumedBody: 415,
};
