import { createReadStream, existsSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Controller,
  Post,
  Query,
  ParseIntPipe,
  Res,
  StreamableFile,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { IsInt } from 'class-validator';
import { BindWith, Consumes, file, FromBody, type BoundFile } from 'nestjs-param-binding';
import { timeout } from 'rxjs';
import { expect, it, vi } from 'vitest';
import { asMultipart, onBothAdapters, TestApp } from '../support/app.js';
import { begin, named, temporaryDirectory } from './support.js';

const directory = temporaryDirectory();
const kept = temporaryDirectory();

class Video {
  @IsInt() album!: number;
  @BindWith(file({ storage: 'disk', maxBytes: 1_000_000 })) video!: BoundFile;
}

/** Lets a test hold a handler or a guard, and see whether the file was still there afterwards. */
const gate = { isReached: false, open: () => {}, wasThere: undefined as boolean | undefined };
async function wait(path?: string) {
  gate.isReached = true;
  await new Promise<void>((resolve) => (gate.open = resolve));
  gate.wasThere = path === undefined || existsSync(path);
  return true;
}
async function passGate(meanwhile: () => void = () => {}) {
  await vi.waitFor(() => expect(gate.isReached).toBe(true));
  Object.assign(gate, { isReached: false, wasThere: undefined });
  meanwhile();
  await sleep(150);
  gate.open();
  await vi.waitFor(() => expect(gate.wasThere).toBe(true));
}

@Controller()
class Routes {
  @Post('video') video(@FromBody() { video }: Video) {
    if (video.originalname === 'fail') throw new Error('the handler failed');
    return { mode: statSync(video.path!).mode & 0o777 };
  }
  @Post('move') move(@FromBody() { video }: Video) {
    renameSync(video.path!, join(kept.path, 'moved'));
  }
  @Post('echo') echo(@FromBody() { video }: Video) {
    return new StreamableFile(createReadStream(video.path!));
  }
  @Post('slow') slow(@FromBody() { video }: Video) {
    return wait(video.path);
  }
  @Post('early') async early(@FromBody() { video }: Video, @Res() response: any) {
    response.send('accepted');
    await wait(video.path);
  }
  @Post('timed')
  @UseInterceptors({ intercept: (_context, next) => next.handle().pipe(timeout(300)) })
  timed(@FromBody() { video }: Video) {
    return wait(video.path);
  }
  @Post('guarded') @UseGuards({ canActivate: () => wait() }) guarded(@FromBody() _video: Video) {}
  @Post('piped') piped(@FromBody() _video: Video, @Query('n', ParseIntPipe) _n: number) {}
  @Post('json') @Consumes('application/json') json(@FromBody() _video: Video) {}
  @Post('query') @Consumes('multipart/form-data') query(@FromBody('a') _a?: string) {}
}

const upload = (name = 'a.mp4', album = '1', size = 500_000) =>
  asMultipart([
    ['video', Buffer.alloc(size), named(name)],
    ['album', album],
  ]);
const whole = upload();
const body = whole.body as Buffer;
const LENGTH = `Content-Length: ${body.length}`;
const config = (uploadDirectory: string) => ({
  controllers: [Routes],
  options: { uploadDirectory, limits: { maxUploadBytes: 3_000_000 } },
});

onBothAdapters('a file on disk', config(join(directory.path, 'not/yet/there')), (app) => {
  it.each([
    ['a response', 'POST /video', upload(), 201],
    ['an error', 'POST /video', upload('a.mp4', 'x'), 400],
    ['an exception', 'POST /video', upload('fail'), 500],
    ['too many bytes', 'POST /video', upload('a.mp4', '1', 2_000_000), 400],
    ["an error of one of Nest's pipes", 'POST /piped', upload(), 400],
    ['the app has moved it', 'POST /move', upload(), 201],
  ])('is gone after %s', async (_case, line, payload, status) => {
    expect((await app.send(line, payload)).status).toBe(status);
    await directory.isClean();
  });

  it('stays where the app has moved it', () => kept.has(1));
  it('is private', async () => expect(await app.outcome('POST /video', whole)).toEqual({ mode: 0o600 }));
  it('stays while the response is sent', async () =>
    expect((await app.send('POST /echo', whole)).text).toHaveLength(500_000));

  it.each([
    ['slow', true],
    ['early', false],
    ['timed', false],
  ])('stays while the %s handler runs', async (route, leaves) => {
    const { socket } = begin(app, `POST /${route}`, whole, LENGTH);
    socket.write(body);
    if (route === 'timed') await sleep(400);
    await passGate(() => leaves && socket.destroy());
    await directory.isClean();
    socket.destroy();
  });

  it.each([30, 200_000, body.length - 70, body.length - 3])(
    'is gone if the client leaves after %d bytes',
    async (count) => {
      await directory.isClean();
      const { socket } = begin(app, 'POST /video', whole, LENGTH);
      socket.write(body.subarray(0, count));
      await (count > 30 ? directory.has(1) : sleep(50));
      socket.destroy();
      await directory.isClean();
    },
  );

  it('is never made if the client leaves while a guard runs', async () => {
    const { socket } = begin(app, 'POST /guarded', whole, LENGTH);
    socket.write(body.subarray(0, 200_000));
    await passGate(() => socket.destroy());
    await sleep(50);
    await directory.isClean();
  });

  it('is gone if a timeout answers in the middle of it', async () => {
    const { socket } = begin(app, 'POST /timed', whole, LENGTH);
    socket.write(body.subarray(0, 200_000));
    await directory.has(1);
    await directory.isClean();
    socket.destroy();
  });

  it.each([
    ['video', 413],
    ['json', 415],
    ['query', 413],
  ])('a client that is still sending to /%s gets the %d', async (route, status) => {
    const large = upload('a.mp4', '1', 20_000_000).body!;
    const { socket, errors, closed } = begin(
      app,
      `POST /${route}`,
      whole,
      `Connection: close\r\nContent-Length: ${large.length}`,
    );
    await new Promise((resolve) => socket.pause().write(large, resolve));
    socket.resume();
    expect([(await closed).slice(9, 12), errors]).toEqual([String(status), []]);
  });

  it.concurrent.each(['close', 'keep-alive'])(
    'a client that never stops is answered and cut off, with Connection: %s',
    async (connection) => {
      const { socket, closed } = begin(
        app,
        'POST /video',
        whole,
        `Connection: ${connection}\r\nTransfer-Encoding: chunked`,
      );
      const send = (bytes: Buffer) =>
        socket.write(
          Buffer.concat([Buffer.from(`${bytes.length.toString(16)}\r\n`), bytes, Buffer.from('\r\n')]),
        );
      send(body.subarray(0, 1000));
      const timer = setInterval(() => send(Buffer.alloc(200_000)), 10);
      expect(await closed.finally(() => clearInterval(timer))).toMatch(/^HTTP\/1.1 413/);
      await directory.isClean();
    },
  );
});

it.each(['express', 'fastify'] as const)(
  'a directory that cannot be written is a 500, on %s',
  async (adapter) => {
    writeFileSync(join(kept.path, 'moved'), '');
    const app = await new TestApp(adapter).start(config(join(kept.path, 'moved', 'below-a-file')));
    expect((await app.send('POST /video', whole)).status).toBe(500);
    await app.nest.close();
  },
);
