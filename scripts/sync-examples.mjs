// Copies the manual's TypeScript from the files that are compiled and tested. With --check, only compares.
// A block follows a line such as <!-- from test/examples/recipes.ts#pair -->, which names a file and a #region.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

const BLOCK = /(?:<!-- from ([^\s#]+)(?:#(\S+))? -->\n\n)?```ts\n[^]*?```/g;

function excerpt(file, region) {
  const source = readFileSync(file, 'utf8');
  if (!region) return source;
  const [, indent, code] =
    new RegExp(`^( *)// #region ${region}\\n([^]*?)^ *// #endregion`, 'm').exec(source) ?? [];
  if (code === undefined) throw new Error(`${file} has no region "${region}"`);
  return code.replace(new RegExp(`^${indent}`, 'gm'), '');
}

for (const page of ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)]) {
  if (!page.endsWith('.md')) continue;
  const text = readFileSync(page, 'utf8');
  const synced = text.replace(BLOCK, (block, file, region) => {
    if (!file) throw new Error(`${page} has a TypeScript block that comes from no file`);
    return `${block.slice(0, block.indexOf('```'))}\`\`\`ts\n${excerpt(file, region)}\`\`\``;
  });
  if (synced === text) continue;
  if (process.argv.includes('--check')) throw new Error(`${page} is out of date. Run: npm run format`);
  writeFileSync(page, synced);
}
