import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { ModelCompiler } from '../../compiler/model-compiler.js';
import { DeclarationError } from '../../core/declaration-error.js';
import { DEFAULT_LIMITS, type LimitName, type Limits } from '../../core/limits.js';
import { hasMethod, toArray } from '../../core/values.js';
import type { UnknownKeys } from '../../engine/binder.js';
import type { BindingSettings } from '../../engine/request-binding.js';
import { BUILT_IN_FORMATS, type ErrorFormat } from '../../errors/error-formats.js';
import { listChoices } from '../../errors/messages.js';
import { executionContextOf } from '../../internals/nest/metadata.js';
import { isMediaRange, parseContentType } from '../../sources/http/media-types.js';
import { BUILT_IN_SOURCES, describeSources } from '../../sources/source.js';
import { toValidationErrors } from '../../validation/validation-errors.js';
import { isErrorStatus, UNKNOWN_KEYS } from '../declarations/value-options.js';
import { logWarning, StartupReport, type WarningMode } from '../startup-report.js';
import type { BinderRule, ParamBindingOptions } from './options.js';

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
  else if (!hasMethod(format, 'format')) {
    mistake('errorFormat', 'it has no format method. Add one, or name a built-in format');
  }
}

/** Validates the media types of `consumes` or `@Consumes`, and returns them in lower case. */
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
    if (!hasMethod(source, 'read')) {
      mistake('customSources', `"${name}" has no read method. Add read(request)`);
    }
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
  const report = new StartupReport('off');
  const limits = report.attempt(() => limitsOf(options.limits))!;
  const mediaRanges = report.attempt(
    () => consumes && mediaRangesOf(consumes, 'ParamBindingModule option "consumes"'),
  );
  const check = (isValid: boolean, option: string, problem: string): unknown =>
    isValid || report.attempt(() => mistake(option, problem));
  report.attempt(() => checkExtensions(options));
  report.attempt(() => checkAmong('sources', sources.length > 0 ? sources : [''], sourceNames));
  report.attempt(() => checkAmong('looseKeys', looseKeys, LOOSE_KEY_KINDS));
  report.attempt(() => checkAmong('unknownKeys', [unknownKeys], UNKNOWN_KEYS));
  report.attempt(() => checkAmong('readQuery', [readQuery], ['sent', 'parsed']));
  report.attempt(() => checkAmong('warnings', [warnings], ['log', 'throw', 'off']));
  report.attempt(() => checkErrorFormat(errorFormat));
  check(isErrorStatus(errorStatus), 'errorStatus', `${errorStatus} is not an error status. Use 400 or 422`);
  check(
    ['undefined', 'function'].includes(typeof exceptionFactory),
    'exceptionFactory',
    'it is not a function',
  );
  report.flush();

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
    uploadDirectory: resolve(options.uploadDirectory ?? tmpdir()),
    consumes: mediaRanges,
    cookieSigner,
    compiler: new ModelCompiler(),
    onUnparsedForm() {
      if (!hasWarned && warnings !== 'off') logWarning(UNPARSED_FORM);
      hasWarned = true;
    },
    translate(error, request, { constraints = [], issue, builtIn, label }) {
      const message = options.translate?.(error, request, {
        messageId: builtIn?.id,
        values: { key: label ?? error.key, ...builtIn?.values },
        constraints,
        ...(issue && { issue }),
      });
      return typeof message === 'string' ? { ...error, message } : error;
    },
    contextFor: executionContextOf,
  };
}
