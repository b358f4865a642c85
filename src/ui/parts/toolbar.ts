import type { TimeClass } from '../api/catalog.js';
import { button, byId, changeDetector, fill, make } from './dom.js';

const haveZonesChanged = changeDetector();
const haveClassesChanged = changeDetector();

/** Such as `New York (America)`. The city comes first, since a narrow screen shows only the start. */
const zoneLabel = (zone: string): string => zone.replaceAll('_', ' ').replace(/^(.+)\/(.+)$/, '$2 ($1)');
const byLabel = (a: string, b: string): number => zoneLabel(a).localeCompare(zoneLabel(b));

export function showZones(zone: string, storeZone: string): void {
  const select = byId<HTMLSelectElement>('zone');
  const near = [...new Set([storeZone, Intl.DateTimeFormat().resolvedOptions().timeZone, 'UTC'])];
  const others = [...new Set([...Intl.supportedValuesOf('timeZone'), zone])].filter(
    (name) => !near.includes(name),
  );
  const group = (label: string, names: string[]): HTMLElement =>
    make('optgroup', { label }, ...names.map((value) => make('option', { value }, zoneLabel(value))));
  if (haveZonesChanged(near, others))
    fill(select, group('The store’s and yours', near), group('Others', others.toSorted(byLabel)));
  select.value = zone;
}

export function showClasses(
  all: readonly TimeClass[],
  chosen: readonly TimeClass[],
  toggle: (field: string) => void,
): void {
  const bar = byId('classes');
  if (haveClassesChanged(all.map(({ field, name }) => [field, name])))
    fill(bar, ...all.map(({ field, name }) => button({ class: 'chip' }, () => toggle(field), name)));
  for (const [i, each] of all.entries()) bar.children[i].ariaPressed = String(chosen.includes(each));
}
