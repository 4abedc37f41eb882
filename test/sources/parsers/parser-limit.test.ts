import { parse } from 'node:querystring';
import { list } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { bind, formBody, refused } from '../../support/bind.js';

const parsedByNode = (text: string) => ({ ...formBody(text), body: parse(text), rawBody: Buffer.from(text) });
const MANY = 'a=1&'.repeat(1500);

it("binds the fields that the app's parser never came to", async () =>
  expect(await bind(parsedByNode(MANY), list(String), { name: 'a' })).toHaveLength(1500));

it('but no markup among them, which no sanitiser saw', async () =>
  expect(await bind(parsedByNode(`${MANY}b=<i>`), String, { name: 'b' })).toEqual(
    refused('b invalid_value'),
  ));
