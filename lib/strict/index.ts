/*
 * Import this once, anywhere in an app, and the compiler checks each decorator against the declared type.
 * It does nothing at run time.
 */

declare global {
  interface NestjsParamBindingChecks {
    strict: true;
  }
}

export {};
