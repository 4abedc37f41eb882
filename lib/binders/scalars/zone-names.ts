import { IANAZone, Settings } from 'luxon';

const NAMES_BEFORE_RESET = 200;
let namesSinceReset = 0;

/** Luxon caches every zone and locale name for ever. Call this for each name from a client, to bound those caches. */
export function countClientName(): void {
  if (++namesSinceReset < NAMES_BEFORE_RESET) return;
  namesSinceReset = 0;
  Settings.resetCaches();
}

/** Returns a lower-case copy. Luxon keeps the string, and a slice of the body would keep the entire body alive. */
export function inLowerCase(text: string): string {
  return Buffer.from(text.replace(/[A-Z]/g, (letter) => letter.toLowerCase())).toString();
}

/** The zone that a client has named, if there is one. */
export function clientZone(name: string): IANAZone | undefined {
  const zone = IANAZone.create(inLowerCase(name));
  if (!zone.isValid) countClientName();
  return zone.isValid ? zone : undefined;
}

/** The abbreviations that RFC 2822 defines, as minutes east of UTC. */
export const AMERICAN_ZONES: ReadonlyMap<string, number> = new Map(
  [...'ecmp'].flatMap((letter, at) => [
    [`${letter}st`, -300 - 60 * at],
    [`${letter}dt`, -240 - 60 * at],
  ]),
);

/** `Intl` accepts these as zones, but `BST` means both London and Dhaka, and `CET` is an hour off in July. */
export function isAbbreviation(name: string): boolean {
  return /^[a-z]{1,3}t$/i.test(name) && !/^(?:gmt|uct)$/i.test(name);
}
