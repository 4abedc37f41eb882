import { randomUUID } from 'node:crypto';
import { type FileHandle, mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../core/import-module.js';
import { cached } from '../../core/values.js';

const ofRequests = new WeakMap<object, TemporaryFiles>();

/** The files that one request has on disk. They are removed once nothing holds them any more. */
export class TemporaryFiles {
  private readonly paths: string[] = [];
  private holders = 0;

  static of(request: object): TemporaryFiles {
    return cached(ofRequests, request, () => new TemporaryFiles());
  }

  /** Keeps the files until the returned function is called. Call that once. */
  hold(): () => void {
    this.holders++;
    return () => {
      if (--this.holders === 0) void this.removeAll();
    };
  }

  /** Creates a file that only this process's user can read, and also `directory` if that is missing. */
  async create(directory: string): Promise<{ path: string; handle: FileHandle }> {
    const path = join(directory, `upload-${randomUUID()}`);
    const openNew = (): Promise<FileHandle> => open(path, 'wx', 0o600);
    const handle = await openNew().catch(async (error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
      await mkdir(directory, { recursive: true, mode: 0o700 });
      return openNew();
    });
    this.paths.push(path);
    return { path, handle };
  }

  /** A file that the app has moved is no longer there, which is not an error. */
  async remove(path: string): Promise<void> {
    await rm(path, { force: true }).catch((error: Error) =>
      process.emitWarning(`An upload could not be removed: ${error.message}`),
    );
  }

  async removeAll(): Promise<void> {
    await Promise.all(this.paths.splice(0).map((path) => this.remove(path)));
  }
}
