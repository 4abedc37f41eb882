/*
 * ArkType, checked on 3.0. We assume that an error has the options of `.configure()` in these two fields. If that
 * changes, a missing or mistyped value gets our wording in place of the app's.
 */
export function hasConfiguredArkMessage(issue: object): boolean {
  const { meta, valueMeta } = issue as { meta?: object; valueMeta?: object };
  return (
    'message' in { ...valueMeta } || ['message', 'problem', 'expected'].some((key) => key in { ...meta })
  );
}
