/** How a sent key is compared with a declared name. */
export type Matching = 'exact' | 'ignoreCase' | 'loose';

/** The kinds of input whose keys can match loosely. */
export type LooseKeyKind = 'route' | 'query' | 'form' | 'xml' | 'json';

/** What binders need to know of the place that a value came from. */
export interface Source {
  /** The name that is used in `from`, and in an error's `source`. */
  readonly name: string;
  /** Values in `json` must have the right type. In all others, a string can be converted to any scalar. */
  readonly syntax: 'json' | 'form' | 'xml' | 'header' | 'text';
  readonly matching: Matching;
  /** A hint for errors about a wrong shape, if another parser may have destroyed the right one. */
  readonly shapeHint?: string;
}

export const BUILT_IN_SOURCES = [
  'route',
  'query',
  'body',
  'header',
  'cookie',
  'session',
  'user',
  'file',
] as const;

/** A built-in source, or the name of one of the module's `customSources`. */
export type SourceName = (typeof BUILT_IN_SOURCES)[number] | (string & NonNullable<unknown>);

/** Whether a key in this source starts with the names of the models around it. */
export function takesPrefix(source: string): boolean {
  return source === 'query' || source === 'body' || source === 'file';
}

/** Whether this source has no nested keys, so that a model's keys have no prefix in it. */
export function isFlat(source: string): boolean {
  return source === 'route' || source === 'header' || source === 'cookie';
}

type FormKind = 'parsedForm' | 'changedForm' | 'parsedMultipart';
export type Sources = Readonly<
  Record<LooseKeyKind | FormKind | 'plainText' | 'header' | 'cookie' | 'file', Source>
>;

function source(name: string, syntax: Source['syntax'], matching: Matching, shapeHint?: string): Source {
  return { name, syntax, matching, shapeHint };
}

export function describeSources(looseKeys: readonly LooseKeyKind[]): Sources {
  const loosely = (kind: LooseKeyKind): Matching => (looseKeys.includes(kind) ? 'loose' : 'exact');
  const form = (shapeHint?: string): Source => source('body', 'form', loosely('form'), shapeHint);
  const dropped = "the server's form parser may have dropped part of the key";
  return {
    route: source('route', 'text', loosely('route')),
    query: source('query', 'text', loosely('query')),
    json: source('body', 'json', loosely('json')),
    xml: source('body', 'xml', loosely('xml')),
    form: form(),
    parsedForm: form(`${dropped}, which rawBody: true in its Nest options prevents`),
    changedForm: form(`${dropped}; write it as a[0][b], or a numeric name as a.5`),
    parsedMultipart: form(
      "the server's upload parser may have dropped an index in brackets; write it after a dot, as in name.5",
    ),
    plainText: source('body', 'text', 'exact'),
    header: source('header', 'header', 'ignoreCase'),
    cookie: source('cookie', 'text', 'exact'),
    file: source('file', 'text', loosely('form')),
  };
}

/** Returns the same source, but with strings that are converted like text. */
export function asText(source: Source): Source {
  return { ...source, syntax: 'text' };
}

/** A source that is an object of the app's own: the session, the user or a custom one. */
export function objectSource(name: string): Source {
  return source(name, 'text', 'exact');
}
