import { createRequire } from 'node:module';
import { Zone } from '../../time/zone.js';

/** The abbreviations that mean one offset from UTC, in hours, wherever they are used. */
// prettier-ignore
export const ZONE_HOURS: ReadonlyMap<string, number> = new Map(Object.entries({
  EST: -5, EDT: -4, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10,
  WET: 0, WEST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3,
  JST: 9, KST: 9, HKT: 8, SGT: 8, AWST: 8, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13,
}));

const OFFSET = /^\(?(?:UTC|GMT)? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?\)?$|^Z$/i;

/**
 * The zone that a cell names: `Europe/Paris`, `CEST`, `UTC+1`, `-0500` or a Windows name such as
 * `Pacific Standard Time`. An abbreviation is a fixed offset, so `CET` in July is still one hour ahead of UTC.
 */
export function readZone(text: string): Zone {
  const hours = ZONE_HOURS.get(text.toUpperCase());
  const offset = OFFSET.exec(hours === undefined ? text : `${hours < 0 ? '' : '+'}${hours}`);
  if (offset) {
    const [, sign = '+', whole = '0', minutes = '00'] = offset;
    return Zone.named(`${sign}${whole.padStart(2, '0')}:${minutes}`);
  }
  if (!text.includes(' ')) return Zone.named(text);
  // The table of Windows names is large, so it is loaded only when a name needs it.
  const { findIana } = createRequire(import.meta.url)('windows-iana') as typeof import('windows-iana');
  return Zone.named(findIana(text)[0] ?? text);
}
