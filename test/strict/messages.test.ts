import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, it } from 'vitest';

const REFUSED = 'test/strict/refused.ts';

it('the compiler says what is wrong, in the first line of each error', { timeout: 120_000 }, () => {
  const source = readFileSync(REFUSED, 'utf8');
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (file) => (file === REFUSED ? source.replaceAll('@ts-expect-error', '') : readFile(file));
  const program = ts.createProgram([REFUSED, 'lib/strict/index.ts'], options, host);

  const file = program.getSourceFile(REFUSED)!;
  const printed = program
    .getSemanticDiagnostics(file)
    .map(({ start, messageText }) => [
      file.getLineAndCharacterOfPosition(start!).line,
      ts.flattenDiagnosticMessageText(messageText, '\n').split('\n')[0],
    ]);
  const expected = source.split('\n').flatMap((line, at) => {
    const text = line.split('@ts-expect-error ')[1];
    return text ? [[at + 1, expect.stringContaining(text)]] : [];
  });
  expect(printed).toEqual(expected);
});
