import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, it } from 'vitest';

// Each of these is promised for good. Adding one is a decision; removing or renaming one is a break.
const EXPORTS = {
  'lib/index.ts': `
    acceptLanguage asSent bigint BindAlias Binder BinderDecorator BinderLike BindingContext BindingRequest BindingResult
    BindingTarget BindModelState BindNever BindOptions BindRequired BindWith BodyFormat boolean Bound BoundFile
    colonSuffixed commaSeparated Consumes createBinderDecorator date decimal enumOf ErrorFormatter file Filter FromBody
    FromCookie FromFile FromHeader FromQuery FromRequest FromRoute FromSession int json list map MatchRoute
    MatchRouteGuard ModelBinder ModelBindingException ModelError ModelState number oneOf ParamBindingModule
    ParamBindingOptions ParamBindingOptionsFactory ParamValidator record RejectUnknownKeys RequiredOptions
    RequiredParam RequiredParamsGuard RequireParams RespondWithModelErrors string TimeOfDay timeOfDay uuid
    ValidationContext ValueSource calendarDate duration listQuery ListFilters ListQuery nullable Patch patchOf
    FastValidationPipe withFastValidation applyPatch CheckedDecorator MessageId PatchOf Pipe
    CursorQuery pageOf`,
  'lib/xml/index.ts': 'xmlBody XmlSchema',
  'lib/typeorm/index.ts': 'toTypeOrm',
  'lib/prisma/index.ts': 'toPrisma',
  'lib/drizzle/index.ts': 'toDrizzle',
  'lib/swagger/index.ts': 'describeBindings',
};

const program = ts.createProgram(Object.keys(EXPORTS), {
  module: ts.ModuleKind.NodeNext,
  types: [],
  noLib: true,
});
const checker = program.getTypeChecker();

it.each(Object.entries(EXPORTS))('%s exports just these, each with its JSDoc', (file, names) => {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);
  expect(exported.map(({ name }) => name).sort()).toEqual(names.trim().split(/\s+/).sort());
  const undocumented = exported.filter(
    (symbol) => checker.getAliasedSymbol(symbol).getDocumentationComment(checker).length === 0,
  );
  expect(undocumented.map(({ name }) => name)).toEqual([]);
});

it('docs/api.md has one line with a link for each export, and names each entry point', () => {
  const page = readFileSync('docs/api.md', 'utf8');
  const listed = [...page.matchAll(/^- \[`(\w+)`\]\(\S+\)(?:, from `nestjs-param-binding\/(\w+)`)?: \w/gm)];
  const exported = Object.entries(EXPORTS).flatMap(([file, names]) =>
    names
      .trim()
      .split(/\s+/)
      .map((name) => `${file} ${name}`),
  );
  expect(listed.map(([, name, entry]) => `lib/${entry ? `${entry}/` : ''}index.ts ${name}`).sort()).toEqual(
    exported.sort(),
  );

  const entries = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports).filter(
    (entry) => entry !== './package.json',
  );
  for (const entry of entries) expect(page).toContain(`\`nestjs-param-binding${entry.slice(1)}\``);
});
