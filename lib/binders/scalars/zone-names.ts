import { IANAZone, Settings } from 'luxon';

const NAMES_BEFORE_RESET = 200;
let namesSinceReset = 0;

/** Luxon keeps something for each name of a zone or a locale that it meets, for good. Call this for a client's. */
export function countClientName(): void {
  if (++namesSinceReset < NAMES_BEFORE_RESET) return;
  namesSinceReset = 0;
  Settings.resetCaches();
}

/** Gives each zone one spelling. The copy is for Luxon to keep, since a slice would keep the whole body alive. */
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

/** `Intl` takes these for zones, though `BST` is both London's and Dhaka's, and `CET` in July is an hour off. */
export function isAbbreviation(name: string): boolean {
  return /^[a-z]{1,3}t$/i.test(name) && !/^(?:gmt|uct)$/i.test(name);
}
