/** One thing that is wrong with a request. */
export interface ModelError {
  /** As the client spelled it (`pid`, `items[1].qty`); the declared name if it was not sent; `''` for a whole body. */
  readonly key: string;
  /** Where the value was found or expected: `query`, `body`, `header` and so on. */
  readonly source: string;
  /** `required`, `invalid_value` and their kin, a class-validator rule's name, or a code of your own. */
  readonly code: string;
  readonly message: string;
}
