// Copies the manual's TypeScript from the files that are compiled and tested. With --check, only compares.
// A block follows a line such as <!-- from test/examples/recipes.ts#pair -->, which names a file and a #region.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import * as prettier from 'prettier';

const BLOCK = /(?:<!-- from ([^\s#]+)(?:#(\S+))? -->\n\n)?```ts\n[^]*?```/g;

/** Those of a file's imports that `code` uses. */
function importsFor(code, source) {
  const words = new Set(code.replace(/\/\/.*|'[^'\n]*'|(?<!\.)\.\w+|\w+[?!]?:(?= )/g, '').match(/\w+/g));
  return [...source.matchAll(/^import (type )?\{([^}]+)\} from ('.+');/gm)].flatMap(
    ([, type = '', list, from]) => {
      const used = list.split(',').filter((name) => words.has(/(\w+)\s*$/.exec(name)?.[1]));
      return used.length > 0
        ? `import ${type}{ ${used.map((name) => name.trim()).join(', ')} } from ${from};\n`
        : [];
    },
  );
}

function excerpt(file, region) {
  const source = readFileSync(file, 'utf8');
  if (!region) return source;
  const [, indent, indented] =
    new RegExp(`^( *)// #region ${region}\\n([^]*?)^ *// #endregion`, 'm').exec(source) ?? [];
  if (indented === undefined) throw new Error(`${file} has no region "${region}"`);
  const code = indented.replace(new RegExp(`^${indent}`, 'gm'), '');
  const imports = code.startsWith('import') ? [] : importsFor(code, source);
  return imports.length > 0 ? `${imports.join('')}\n${code}` : code;
}

for (const page of ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)]) {
  if (!page.endsWith('.md')) continue;
  const text = readFileSync(page, 'utf8');
  const filled = text.replace(BLOCK, (block, file, region) => {
    if (!file) throw new Error(`${page} has a TypeScript block that comes from no file`);
    return `${block.slice(0, block.indexOf('```'))}\`\`\`ts\n${excerpt(file, region)}\`\`\``;
  });
  const synced = await prettier.format(filled, { ...(await prettier.resolveConfig(page)), filepath: page });
  if (synced === text) continue;
  if (process.argv.includes('--check')) throw new Error(`${page} is out of date. Run: npm run format`);
  writeFileSync(page, synced);
}
