import { formatRange } from '../calendar/format.js';
import { areMidnights, inZone, readPeriodEnd, toInstant } from '../calendar/instants.js';
import { ALL_TIME, type Range, showable } from '../calendar/range.js';
import { isRolling, PRESETS, resolveTime, tidyTime, windowName, type Written } from '../calendar/relative.js';
import { button, byId, fill, rangeText } from './dom.js';
import type { Frame } from './frame.js';

export interface WindowHost {
  frame(): Frame;
  rolling(): Written | undefined;
  jump(range: Range): void;
  roll(rolling: Written): void;
}

/** Labels the window's button. */
export function showWindow(range: Range, rolling: Written | undefined, zone: string): void {
  const element = byId('range');
  const text = (rolling && windowName(rolling)) ?? formatRange(range, zone);
  element.classList.toggle('rolling', Boolean(rolling));
  element.title = rolling ? `Rolling from ${rolling.from} to ${rolling.to}` : 'Choose a window';
  if (element.textContent !== text) fill(element, ...rangeText(text));
}

/** A fixed window as the menu's two boxes hold it. Whole days are given by the first and the last of them. */
function writeFixed({ start, end }: Range, zone: string): Written {
  const isWholeDays = areMidnights(zone, start, end);
  const write = (time: number): string =>
    inZone(time, zone).toFormat(isWholeDays ? 'yyyy-MM-dd' : 'yyyy-MM-dd HH:mm:ss');
  return { from: write(start), to: write(isWholeDays ? end - 1 : end) };
}

/** The menu in which a window is picked or typed. */
export function listenForWindow(host: WindowHost): void {
  const menu = byId('range-menu');
  const inputs = [byId<HTMLInputElement>('from'), byId<HTMLInputElement>('to')];
  const problem = byId('range-problem');
  const preset = (written: Written): HTMLElement => {
    const name = windowName(written);
    const rolling = host.rolling();
    const pick = (): void => {
      menu.hidePopover();
      host.roll(written);
    };
    return button(
      { class: 'entry', 'aria-current': Boolean(rolling && windowName(rolling) === name) },
      pick,
      name,
    );
  };
  menu.addEventListener('beforetoggle', ({ newState }) => {
    if (newState !== 'open') return;
    const { range, zone } = host.frame();
    const { from, to } = host.rolling() ?? writeFixed(range, zone);
    [inputs[0].value, inputs[1].value] = [from, to];
    problem.textContent = '';
    fill(byId('presets'), ...PRESETS.map(preset));
  });
  inputs[0].form!.onsubmit = (event) => {
    event.preventDefault();
    const { zone } = host.frame();
    const [from, typedTo] = inputs.map(({ value }) => tidyTime(value));
    // The window includes the whole of a day, month or year that is typed as its end.
    const periodEnd = readPeriodEnd(typedTo, zone);
    const to = periodEnd === undefined ? typedTo : toInstant(Math.min(periodEnd, ALL_TIME.end));
    const now = Date.now();
    const [start, end] = [from, to].map((text) => resolveTime(text, zone, now));
    if (start === undefined || end === undefined) {
      const text = start === undefined ? from : to;
      problem.textContent = `“${text}” is not a time. Write 2025, 2025-01-31, 2025-01-31 08:30 or now-24h.`;
    } else if (start >= end) {
      problem.textContent = 'The window must end after it starts.';
    } else {
      menu.hidePopover();
      if (isRolling({ from, to })) host.roll({ from, to });
      else host.jump(showable({ start, end }));
    }
  };
}
