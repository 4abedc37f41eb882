import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { ModelCompiler } from '../compiler/model-compiler.js';
import { DeclarationError } from '../declaration-error.js';
import type { UnknownKeys } from '../engine/binder.js';
import type { BindingSettings } from '../engine/request-binding.js';
import { BUILT_IN_FORMATS, type ErrorFormat } from '../errors/error-formats.js';
import { listChoices } from '../errors/messages.js';
import { DEFAULT_LIMITS, type LimitName, type Limits } from '../limits.js';
import { isMediaRange, parseContentType } from '../sources/bodies/media-types.js';
import { BUILT_IN_SOURCES, describeSources } from '../sources/source.js';
import { toValidationErrors } from '../validation/validation-errors.js';
import { offers, toArray } from '../values.js';
import { Findings, logWarning, type WarningMode } from './findings.js';
import type { BinderRule, ParamBindingOptions } from './options.js';
import { isErrorStatus, UNKNOWN_KEYS } from './value-options.js';

/** The module's options, checked and with their defaults. */
export interface Settings extends BindingSettings {
  readonly sourceNames: readonly string[];
  readonly customSources: NonNullable<ParamBindingOptions['customSources']>;
  readonly unknownKeys: UnknownKeys;
  readonly warnings: WarningMode;
  readonly binderRules: readonly BinderRule[];
  readonly errorFormat: ErrorFormat;
  readonly consumes: readonly string[] | undefined;
}

const LOOSE_KEY_KINDS = ['route', 'query', 'form', 'xml', 'json'];

/** Rich-text documents are deeper than any model. */
const DEPTH_AS_SENT = 256;

function mistake(option: string, problem: string): never {
  throw new DeclarationError(`ParamBindingModule option "${option}"`, problem);
}

function checkAmong(option: string, values: readonly unknown[], choices: readonly string[]): void {
  const at = values.findIndex((value) => !choices.includes(value as string));
  if (at !== -1) mistake(option, `"${String(values[at])}" is not known. Use ${listChoices(choices)}`);
}

export function checkErrorFormat(format: ErrorFormat): void {
  if (typeof format === 'string') checkAmong('errorFormat', [format], Object.keys(BUILT_IN_FORMATS));
  else if (!offers(format, 'format')) {
    mistake('errorFormat', 'it has no format method. Add one, or name a built-in format');
  }
}

/** What `consumes` or `@Consumes` lists, checked and in lower case. */
export function mediaRangesOf(given: readonly unknown[], where: string): string[] {
  const ranges = toArray(given).map(
    (range) => typeof range === 'string' && parseContentType(range).mediaType,
  );
  const at = ranges.findIndex((range) => !isMediaRange(range));
  if (ranges.length > 0 && at === -1) return ranges as string[];
  const problem = at === -1 ? 'it lists no types' : `"${String(toArray(given)[at])}" is not a media type`;
  throw new DeclarationError(where, `${problem}. Write them as application/json or text/*`);
}

const UNPARSED_FORM =
  "A form was bound that none of the app's body parsers had read, so its middleware and guards did not see the values. " +
  "List the types of body to take in ParamBindingModule's option consumes, such as ['application/json'], or in @Consumes().";

function limitsOf(given: Partial<Limits> = {}): Limits {
  checkAmong('limits', Object.keys(given), Object.keys(DEFAULT_LIMITS));
  const limits = { ...DEFAULT_LIMITS, maxDepthAsSent: given.maxDepth ?? DEPTH_AS_SENT };
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (value !== Infinity && !(Number.isInteger(value) && value > 0)) {
      mistake('limits', `${name} is ${value}. Give a positive integer`);
    }
    limits[name as LimitName] = value;
  }
  return limits;
}

function checkExtensions({ customSources = {}, binders = [], bodyFormats = [] }: ParamBindingOptions): void {
  for (const [name, source] of Object.entries(customSources)) {
    if (BUILT_IN_SOURCES.some((builtIn) => builtIn === name)) {
      mistake('customSources', `"${name}" is built in. Pick another name`);
    }
    if (!offers(source, 'read')) mistake('customSources', `"${name}" has no read method. Add read(request)`);
  }
  binders.forEach((rule, at) => {
    const selector: unknown = 'when' in rule ? rule.when : rule.type;
    if (typeof selector !== 'function' || !rule.use) {
      mistake('binders', `rule ${at + 1} is incomplete. Write { type, use } or { when, use }`);
    }
  });
  if (!bodyFormats.every((format) => Array.isArray(format?.mediaTypes))) {
    mistake('bodyFormats', 'an entry has no mediaTypes. Call the function, as in xmlBody()');
  }
}

export function toSettings(
  options: ParamBindingOptions = {},
  cookieSigner: Settings['cookieSigner'] = () => undefined,
): Settings {
  const {
    sources = ['route', 'body', 'query'],
    customSources = {},
    looseKeys = ['route', 'query', 'form', 'xml'],
    unknownKeys = 'ignore',
    errorFormat = 'problem',
    errorStatus = 400,
    readQuery = 'sent',
    consumes,
    warnings = 'log',
    exceptionFactory,
  } = options;
  const sourceNames = [...BUILT_IN_SOURCES, ...Object.keys(customSources)];
  const findings = new Findings('off');
  const limits = findings.attempt(() => limitsOf(options.limits))!;
  const mediaRanges = findings.attempt(
    () => consumes && mediaRangesOf(consumes, 'ParamBindingModule option "consumes"'),
  );
  for (const check of [
    () => checkExtensions(options),
    () => checkAmong('sources', sources.length > 0 ? sources : [''], sourceNames),
    () => checkAmong('looseKeys', looseKeys, LOOSE_KEY_KINDS),
    () => checkAmong('unknownKeys', [unknownKeys], UNKNOWN_KEYS),
    () => checkAmong('readQuery', [readQuery], ['sent', 'parsed']),
    () => checkAmong('warnings', [warnings], ['log', 'throw', 'off']),
    () => checkErrorFormat(errorFormat),
    () =>
      isErrorStatus(errorStatus) ||
      mistake('errorStatus', `${errorStatus} is not an error status. Use one such as 400 or 422`),
    () =>
      exceptionFactory === undefined ||
      typeof exceptionFactory === 'function' ||
      mistake('exceptionFactory', 'it is not a function'),
  ]) {
    findings.attempt(check);
  }
  findings.report();

  let hasWarned = false;
  return {
    sourceNames,
    customSources,
    sources: describeSources(looseKeys),
    // The route wins wherever it is listed.
    defaultSources: {
      names: [...new Set([...sources.filter((name) => name === 'route'), ...sources])],
      isDefault: true,
    },
    unknownKeys,
    warnings,
    exceptionFactory: exceptionFactory && ((errors) => exceptionFactory(toValidationErrors(errors))),
    binderRules: options.binders ?? [],
    bodyFormats: options.bodyFormats ?? [],
    limits,
    errorFormat,
    errorStatus,
    readQuery,
    consumes: mediaRanges,
    cookieSigner,
    compiler: new ModelCompiler(),
    onUnparsedForm() {
      if (!hasWarned && warnings !== 'off') logWarning(UNPARSED_FORM);
      hasWarned = true;
    },
    translate(error, request, { constraints = [], issue }) {
      const message = options.translate?.(error, request, issue ? { constraints, issue } : { constraints });
      return typeof message === 'string' ? { ...error, message } : error;
    },
    contextFor: (request) => new ExecutionContextHost([request, (request as { res?: unknown }).res]),
  };
}
