/** Remembers which keys were read, for handlers that reject the rest. */
export class ReadLog {
  private readonly read = new Map<object, Set<string>>();

  /** Marks `key` of `holder` as read, and tells whether that is news. */
  mark(holder: object, key: string = ''): boolean {
    const keys = this.read.get(holder) ?? new Set<string>();
    this.read.set(holder, keys);
    return keys.size < keys.add(key).size;
  }
}
