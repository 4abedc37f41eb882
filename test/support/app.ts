import { request as httpRequest, type IncomingHttpHeaders, type OutgoingHttpHeaders } from 'node:http';
import { Module, type ModuleMetadata, type NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ParamBindingModule, RespondWithModelErrors, type ParamBindingOptions } from 'nestjs-param-binding';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { summarise } from './bind.js';

export type Adapter = 'express' | 'fastify';

export interface AppConfig extends ModuleMetadata {
  options?: ParamBindingOptions;
  /** `imports` has the module already, or leaves it out on purpose. */
  ownModule?: boolean;
  withoutInterceptor?: boolean;
  nest?: NestApplicationOptions;
  setup?(app: any, adapter: Adapter): unknown;
}

export interface Payload {
  headers?: OutgoingHttpHeaders;
  body?: string | Buffer;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
  json: any;
}

export const typed = (type: string, body: string | Buffer, headers: OutgoingHttpHeaders = {}): Payload => ({
  headers: { 'content-type': type, ...headers },
  body,
});
export const asJson = (value: unknown, headers?: OutgoingHttpHeaders) =>
  typed('application/json', JSON.stringify(value), headers);
export const asForm = (text: string | Buffer, headers?: OutgoingHttpHeaders) =>
  typed('application/x-www-form-urlencoded', text, headers);
export const asXml = (text: string | Buffer, headers?: OutgoingHttpHeaders) =>
  typed('application/xml', text, { accept: 'application/json', ...headers });

type Part = [name: string, content: string | Buffer, file?: { name: string; type: string }];

export function asMultipart(parts: Part[], headers?: OutgoingHttpHeaders): Payload {
  const chunks = parts.flatMap(([name, content, file]) => [
    `--edge\r\nContent-Disposition: form-data; name="${name}"`,
    file ? `; filename="${file.name}"\r\nContent-Type: ${file.type}` : '',
    '\r\n\r\n',
    content,
    '\r\n',
  ]);
  const body = Buffer.concat([...chunks, '--edge--\r\n'].map((chunk) => Buffer.from(chunk)));
  return typed('multipart/form-data; boundary=edge', body, headers);
}

export class TestApp {
  nest: any;

  constructor(readonly adapter: Adapter) {}

  get port(): number {
    return this.nest.getHttpServer().address().port;
  }

  async start({ options, ownModule, withoutInterceptor, nest, setup, imports = [], ...metadata }: AppConfig) {
    @Module({ ...metadata, imports: ownModule ? imports : [ParamBindingModule.forRoot(options), ...imports] })
    class RootModule {}
    const adapter = this.adapter === 'express' ? new ExpressAdapter() : new FastifyAdapter();
    this.nest = await NestFactory.create(RootModule, adapter, {
      logger: false,
      abortOnError: false,
      forceCloseConnections: true,
      ...nest,
    });
    if (!withoutInterceptor) this.nest.useGlobalInterceptors(this.nest.get(RespondWithModelErrors));
    await setup?.(this.nest, this.adapter);
    await this.nest.listen(0, '127.0.0.1');
    return this;
  }

  /** `line` is a method and a path, sent exactly as written. */
  send(line: string, { headers, body }: Payload = {}): Promise<Reply> {
    const [method, path] = line.split(' ');
    return new Promise((resolve, reject) => {
      const request = httpRequest(
        { host: '127.0.0.1', port: this.port, method, path, headers },
        (response) => {
          response.toArray().then((chunks) => {
            const text = Buffer.concat(chunks).toString();
            const json =
              text && response.headers['content-type']?.includes('json') ? JSON.parse(text) : undefined;
            resolve({ status: response.statusCode!, headers: response.headers, text, json });
          }, reject);
        },
      );
      request.on('error', reject).end(body);
    });
  }

  /** The handler's result, or else `answered(...)`. */
  async outcome(line: string, payload?: Payload) {
    const { status, json, text } = await this.send(line, payload);
    if (status < 300) return json ?? text;
    return answered(status, ...summarise(Array.isArray(json?.errors) ? json.errors : []));
  }

  /** One test for each row. */
  answers(rows: [behaviour: string, line: string, expected: unknown, payload?: Payload][]) {
    for (const [behaviour, line, expected, payload] of rows) {
      it(behaviour, async () => expect(await this.outcome(line, payload)).toEqual(expected));
    }
  }
}

export const answered = (status: number, ...errors: string[]) => ({ status, errors });
export const rejected = (...errors: string[]) => answered(400, ...errors);

export function onBothAdapters(
  name: string,
  config: AppConfig | ((adapter: Adapter) => AppConfig),
  tests: (app: TestApp) => void,
) {
  describe.each(['express', 'fastify'] as const)(`${name}, on %s`, (adapter) => {
    const app = new TestApp(adapter);
    beforeAll(() => app.start(typeof config === 'function' ? config(adapter) : config));
    afterAll(() => app.nest?.close());
    tests(app);
  });
}

/** The message with which the app refuses to start. */
export async function startupError(config: () => AppConfig): Promise<string> {
  const app = new TestApp('express');
  try {
    await app.start(config());
    await app.nest.close();
    return 'the app started';
  } catch (error) {
    return (error as Error).message;
  }
}

/** What the app logs as warnings while it starts, message by message. */
export async function startupWarnings(config: AppConfig): Promise<string[]> {
  const messages: string[] = [];
  const logger = { log() {}, error() {}, warn: (message: string) => messages.push(message) };
  const app = await new TestApp('express').start({ ...config, nest: { logger } });
  await app.nest.close();
  return messages;
}
