import type { ErrorDetail, XmlDocument, XsdValidator } from 'libxml2-wasm';
import { DeclarationError } from '../core/declaration-error.js';
import type { Limits } from '../core/limits.js';
import { addHandlerMetadata, BODY_SCHEMA } from '../decorators/handler-metadata.js';
import { overLimit, Refusal } from '../errors/refusal.js';
import { isTooDeep } from '../internals/libxml2.js';
import { type BodyContext, type BodyFormat, RefusedDocument } from '../sources/bodies/body-format.js';
import type { Entry } from '../sources/keys/entry.js';
import { type Libxml, loadLibxml } from './libxml.js';
import { DocumentReader } from './xml-entries.js';
import { decodeXml, hasDoctype } from './xml-text.js';

/** An XSD in an object, so that it can be the key for its compiled validator. */
interface Xsd {
  readonly source: string | Uint8Array;
}

/** The validator points into its document, so the document must live as long. Both are freed with the key. */
const compiled = new WeakMap<Xsd, { validator: XsdValidator; document: XmlDocument }>();

const DOCTYPE = new Refusal('doctype');
const MAX_DETAIL_LENGTH = 500;

function detailsOf(error: unknown): ErrorDetail[] {
  const details = (error as { details?: ErrorDetail[] }).details?.filter(({ level }) => level >= 2);
  return details?.length ? details : [{ message: (error as Error).message, level: 3, line: 1, col: 1 }];
}

function describe({ line, message, xpath }: ErrorDetail): { line: number; detail: string } {
  const place = xpath ? ` (${xpath.slice(0, MAX_DETAIL_LENGTH)})` : '';
  return { line, detail: message.split('\n')[0].slice(0, MAX_DETAIL_LENGTH) + place };
}

function parse({ XmlDocument, ParseOption }: Libxml, text: string): XmlDocument {
  const { XML_PARSE_NONET, XML_PARSE_NO_XXE, XML_PARSE_IGNORE_ENC, XML_PARSE_BIG_LINES } = ParseOption;
  const option = XML_PARSE_NONET | XML_PARSE_NO_XXE | XML_PARSE_IGNORE_ENC | XML_PARSE_BIG_LINES;
  return XmlDocument.fromBuffer(Buffer.from(text), { encoding: 'utf-8', option });
}

function compile(libxml: Libxml, xsd: Xsd, where: string): void {
  let document: XmlDocument | undefined;
  try {
    const text =
      typeof xsd.source === 'string' ? xsd.source.trimStart() : decodeXml(Buffer.from(xsd.source), undefined);
    if (text instanceof Refusal) throw new Error(`It ${text.reason}`);
    document = parse(libxml, text);
    compiled.set(xsd, { validator: libxml.XsdValidator.fromDoc(document), document });
  } catch (error) {
    document?.dispose();
    const { line, detail } = describe({ ...detailsOf(error)[0], xpath: undefined });
    const fix = 'Pass the text or bytes of one whole schema, with no xs:include';
    throw new DeclarationError(
      where,
      `its XSD is not valid at line ${line}: ${detail.replace(/\.$/, '')}. ${fix}`,
    );
  }
}

function violations(validator: XsdValidator, document: XmlDocument, limits: Limits): Refusal[] {
  try {
    validator.validate(document);
    return [];
  } catch (error) {
    return detailsOf(error)
      .slice(0, limits.maxErrors + 1)
      .map((detail) => new Refusal('xsdIssue', describe(detail)));
  }
}

function readDocument(libxml: Libxml, text: string, xsd: Xsd | undefined, limits: Limits): Entry | Refusal[] {
  let document: XmlDocument;
  try {
    document = parse(libxml, text);
  } catch (error) {
    const [detail] = detailsOf(error);
    if (isTooDeep(detail)) {
      return [overLimit('maxDepth', { ...limits, maxDepth: Math.min(limits.maxDepth, 256) })];
    }
    return [new Refusal('badXml', describe(detail))];
  }

  try {
    if (document.dtd) return [DOCTYPE];
    const reader = new DocumentReader(libxml, limits, xsd !== undefined);
    const root = reader.read(document.root);
    if (reader.refusal) return [reader.refusal];
    const refusals = xsd ? violations(compiled.get(xsd)!.validator, document, limits) : [];
    return refusals.length > 0 ? refusals : root;
  } finally {
    document.dispose();
  }
}

/**
 * Reads `application/xml`, `text/xml` and `+xml` bodies. `schema` is an XSD for the handlers that have no
 * `@XmlSchema`. Needs the package `libxml2-wasm`.
 *
 * @example
 * ParamBindingModule.forRoot({ bodyFormats: [xmlBody()] })
 */
export function xmlBody({ schema }: { schema?: string | Uint8Array } = {}): BodyFormat {
  const fallback: Xsd | undefined = schema === undefined ? undefined : { source: schema };
  const schemaOf = (own: unknown): Xsd | undefined => (own as Xsd | undefined) ?? fallback;

  return {
    mediaTypes: ['application/xml', 'text/xml', '+xml'],

    async prepare(own, where = 'xmlBody()'): Promise<void> {
      const libxml = await loadLibxml();
      const xsd = schemaOf(own);
      if (xsd && !compiled.has(xsd)) compile(libxml, xsd, where);
    },

    async parse(bytes: Buffer, { charset, limits, schema: own }: BodyContext): Promise<unknown> {
      const text = decodeXml(bytes, charset);
      if (text instanceof Refusal) return new RefusedDocument([text]);
      if (text.trim() === '') return undefined;
      const read = hasDoctype(text)
        ? [DOCTYPE]
        : readDocument(await loadLibxml(), text, schemaOf(own), limits);
      return Array.isArray(read) ? new RefusedDocument(read) : read;
    },
  };
}

/** Checks a handler's or controller's XML bodies against an XSD, given as text or bytes, before they are bound. */
export function XmlSchema(xsd: string | Uint8Array): ClassDecorator & MethodDecorator {
  return addHandlerMetadata(BODY_SCHEMA, { source: xsd } satisfies Xsd);
}
