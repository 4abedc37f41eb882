import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { asForm, asMultipart, TestApp } from '../support/app.js';
import { AppModule } from './src/app.module.js';

it('shows real answers', async () => {
  const app = await new TestApp('express').start({
    imports: [AppModule],
    ownModule: true,
    withoutInterceptor: true,
  });
  const exchanges = [
    ...readFileSync('docs/guide.md', 'utf8').matchAll(/^\$ curl '?localhost:3000([^\s']+)(.*)\n([^$`]+)/gm),
  ];
  expect(exchanges).toHaveLength(6);
  for (const [, path, flags, answer] of exchanges) {
    const headers = Object.fromEntries(
      [...flags.matchAll(/-H '(.+?): (.+?)'/g)].map(([, name, value]) => [name, value]),
    );
    const data = /-d '(.+?)'/.exec(flags)?.[1];
    const [, field, name] = /-F (\w+)=@(\S+)/.exec(flags) ?? [];
    const payload = field
      ? asMultipart([[field, 'x', { name, type: 'image/png' }]])
      : data
        ? asForm(data, headers)
        : undefined;
    const method = /-X (\w+)/.exec(flags)?.[1] ?? (payload ? 'POST' : 'GET');
    expect((await app.send(`${method} ${path}`, payload)).json).toEqual(JSON.parse(answer));
  }
  await app.nest.close();
});

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];
const anchorsOf = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.+)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const FOR_MAINTAINERS = readdirSync('maintainers').map((name) => `maintainers/${name}`);

it.each([...PAGES, ...FOR_MAINTAINERS].filter((page) => page.endsWith('.md')))(
  '%s links only to pages that its readers have',
  (page) => {
    const known = PAGES.includes(page) ? PAGES : [...PAGES, ...FOR_MAINTAINERS];
    const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https:)([^)#\s]*)(?:#([^)]+))?\)/g)];
    const dead = links.filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !known.includes(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(dead.map(([link]) => link)).toEqual([]);
  },
);
