import { addNew, cached } from '../../core/values.js';

/** Remembers which keys were read, for handlers that reject the rest. */
export class ReadLog {
  private readonly read = new Map<object, Set<string>>();

  has(holder: object, key: string = ''): boolean {
    return this.read.get(holder)?.has(key) ?? false;
  }

  /** Marks `key` of `holder` as read. Returns true if it had not been read before. */
  mark(holder: object, key: string = ''): boolean {
    const keys = cached(this.read, holder, () => new Set<string>());
    return addNew(keys, key);
  }
}
