import type { TimeClass } from '../api/catalog.js';
import { inZone, readTime } from '../calendar/instants.js';
import { type Range, showable } from '../calendar/range.js';
import { button, byId, changeDetector, fill, make } from './dom.js';
import type { Frame } from './frame.js';

const haveZonesChanged = changeDetector();
const haveClassesChanged = changeDetector();

export function showZones(zone: string, storeZone: string): void {
  const select = byId<HTMLSelectElement>('zone');
  const near = [...new Set([storeZone, Intl.DateTimeFormat().resolvedOptions().timeZone, 'UTC'])];
  const others = [...new Set([...Intl.supportedValuesOf('timeZone'), zone])].filter(
    (name) => !near.includes(name),
  );
  const group = (label: string, names: string[]): HTMLElement =>
    make(
      'optgroup',
      { label },
      ...names.map((value) => make('option', { value }, value.replaceAll('_', ' '))),
    );
  if (haveZonesChanged(near, others))
    fill(select, group('The store’s and yours', near), group('Others', others));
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

/** The form in which a window is typed. */
export function listenForRange(frame: () => Frame | undefined, go: (range: Range) => void): void {
  const menu = byId('range-menu');
  const inputs = [byId<HTMLInputElement>('from'), byId<HTMLInputElement>('to')];
  const problem = byId('range-problem');
  menu.addEventListener('beforetoggle', () => {
    const { range, zone } = frame()!;
    problem.textContent = '';
    for (const [i, time] of [range.start, range.end].entries())
      inputs[i].value = inZone(time, zone).toFormat('yyyy-MM-dd HH:mm:ss');
  });
  inputs[0].form!.onsubmit = (event) => {
    event.preventDefault();
    const [start, end] = inputs.map(({ value }) => readTime(value, frame()!.zone));
    if (start === undefined || end === undefined) {
      const { value } = inputs[start === undefined ? 0 : 1];
      problem.textContent = `“${value}” is not a time. Write 2025, 2025-01-31 or 2025-01-31 08:30.`;
    } else if (start >= end) {
      problem.textContent = 'The window must end after it starts.';
    } else {
      menu.hidePopover();
      go(showable({ start, end }));
    }
  };
}
