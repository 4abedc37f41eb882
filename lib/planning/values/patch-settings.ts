import type { Settings } from '../settings/settings.js';

/** The settings of the app that planned `patchOf(model)`. `applyPatch` has no app, but needs its binder rules. */
export const settingsOfPatches = new WeakMap<object, Settings>();
