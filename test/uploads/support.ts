import { mkdtempSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, vi } from 'vitest';
import type { Payload, TestApp } from '../support/app.js';

export const PNG = Buffer.from(
  '89504e470d0a1a0a0000000d49484452000000010000000108000000003a7e9b550000000a49444154789c636000000002000148afa4710000000049454e44ae426082',
  'hex',
);
export const named = (name: string, type = 'application/octet-stream') => ({ name, type });

/** A directory that is removed after the file's tests. */
export function temporaryDirectory() {
  const path = mkdtempSync(join(tmpdir(), 'uploads-'));
  afterAll(() => rmSync(path, { recursive: true, force: true }));
  const files = () =>
    readdirSync(path, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  // Only Linux lists a process's open files in this way.
  const descriptors = () =>
    (process.platform === 'linux' ? readdirSync('/proc/self/fd') : []).filter((fd) => {
      try {
        return readlinkSync(`/proc/self/fd/${fd}`).startsWith(path);
      } catch {
        return false;
      }
    });
  const has = (count: number) => vi.waitFor(() => expect(files()).toHaveLength(count), 5000);
  const isClean = () => vi.waitFor(() => expect([files(), descriptors()]).toEqual([[], []]), 5000);
  return { path, files, has, isClean };
}

/** Sends a request's head, and leaves the body to the test. */
export function begin(app: TestApp, line: string, { headers }: Payload, more: string) {
  const socket = connect(app.port, '127.0.0.1').setNoDelay();
  socket.write(`${line} HTTP/1.1\r\nHost: a\r\nContent-Type: ${headers!['content-type']}\r\n${more}\r\n\r\n`);
  const errors: Error[] = [];
  let text = '';
  socket.on('error', (error) => errors.push(error)).on('data', (chunk) => (text += chunk));
  const closed = new Promise<string>((resolve) => socket.on('close', () => resolve(text)));
  return { socket, errors, closed };
}
