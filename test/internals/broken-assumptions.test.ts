// What happens at run time when another package no longer does what lib/internals assumes.
import { createRequire } from 'node:module';
import { IsEmail, MetadataStorage } from 'class-validator';
import { afterEach, expect, it, vi } from 'vitest';
import { z } from 'zod';

const require = createRequire(import.meta.url);
const versionOf = (name: string): string =>
  require(`${process.cwd()}/node_modules/${name}/package.json`).version;

/** The checks only run once, so each test needs its own copy of the library. */
async function newBinder() {
  vi.resetModules();
  const { ModelBinder } = await import('nestjs-param-binding');
  vi.resetModules();
  return new ModelBinder();
}

class Contact {
  @IsEmail() email!: string;
}
const bindContact = async (binder: any, email: string) =>
  (await binder.bind({ body: { email } }, Contact)).modelState.isValid;

afterEach(() => vi.restoreAllMocks());

it("a change in class-validator's storage is an error that names the package and its version", async () => {
  vi.spyOn(MetadataStorage.prototype, 'getTargetValidatorConstraints').mockReturnValue([]);
  await expect(bindContact(await newBinder(), 'a@b.org')).rejects.toThrow(
    `class-validator ${versionOf('class-validator')} is not supported`,
  );
});

it("so is a change in class-transformer's", async () => {
  const { defaultMetadataStorage } = require('class-transformer/cjs/storage.js');
  vi.spyOn(defaultMetadataStorage, 'findTransformMetadatas').mockReturnValue([]);
  await expect(bindContact(await newBinder(), 'a@b.org')).rejects.toThrow(
    `class-transformer ${versionOf('class-transformer')} is not supported`,
  );
});

it("and in zod's internals", async () => {
  const schema = Object.create(z.string(), { _zod: { value: { def: { type: 'string' } } } });
  const binder = await newBinder();
  await expect(binder.bind({ url: '/?a=b' }, String, { name: 'a', validate: [schema] })).rejects.toThrow(
    `zod ${versionOf('zod')} is not supported`,
  );
});

it('without stack traces, rules are still called and give the same verdicts', async () => {
  const binder = await newBinder();
  vi.spyOn(Error, 'captureStackTrace').mockImplementation(() => undefined);
  const verdicts = [];
  for (const email of ['a@b.org', 'a@b.org', 'a@b']) verdicts.push(await bindContact(binder, email));
  expect(verdicts).toEqual([true, true, false]);
});
