/*
 * valibot, checked on 1.6. We assume that it builds its default message from `expected` and `received` in this way.
 * If that changes, its messages count as the app's, and replace our wording.
 */
export function hasDefaultValibotMessage(issue: {
  message: string;
  expected?: unknown;
  received?: unknown;
}): boolean {
  const { message, expected, received } = issue;
  return message.endsWith(
    `: ${expected ? `Expected ${String(expected)} but r` : 'R'}eceived ${String(received)}`,
  );
}
