import type { Room } from './api';
import { clock, CLOSES, hours, OPENS, type Period } from './day';

export interface Screen {
  readonly day: Period;
  readonly member: string;
  choose(room: Room, from: string, to: string): void;
  cancel(id: string): void;
}

/** Strings become text, never markup. */
function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function button(
  className: string,
  label: string,
  action: () => void,
  ...children: (Node | string)[]
): HTMLElement {
  return Object.assign(element('button', className, ...children), { ariaLabel: label, onclick: action });
}

function placed(block: HTMLElement, { start, end }: Period, from: string, to: string): HTMLElement {
  const share = (time: string): number =>
    Math.min(Math.max((Date.parse(time) - start) / (end - start), 0), 1);
  block.style.left = `${share(from) * 100}%`;
  block.style.right = `${(1 - share(to)) * 100}%`;
  return block;
}

/** The hours, and a row for each room with its bookings and free slots. */
export function schedule(rooms: Room[], { day, member, choose }: Screen): HTMLElement[] {
  const ticks = Array.from({ length: CLOSES - OPENS }, (_, i) =>
    element('span', '', clock(day.start + i * 3_600_000)),
  );
  const rows = rooms.map((room) => {
    const taken = room.bookings.nodes.map(({ title, owner, from, to }) => {
      const block = element('div', owner === member ? 'block mine' : 'block', element('b', '', title), owner);
      block.title = `${title}, ${hours(from, to)}`;
      return placed(block, day, from, to);
    });
    const free = room.bookings.gaps.flatMap(({ start, end }) => {
      if (!start || !end) return [];
      const text = hours(start, end);
      const open = (): void => choose(room, start, end);
      const slot = button('block free', `Book ${room.name}, ${text}`, open, element('b', '', 'Free'), text);
      return placed(slot, day, start, end);
    });
    const name = element('div', 'name', element('b', '', room.name), `${room.seats} seats`);
    return element('div', 'room', name, element('div', 'track', ...taken, ...free));
  });
  return [element('div', 'ticks', ...ticks), ...rows];
}

/** The day's bookings in order. A member may cancel only its own, and only before they begin. The server checks that too. */
export function agenda(rooms: Room[], { member, cancel }: Screen): HTMLElement {
  const entries = rooms
    .flatMap((room) => room.bookings.nodes.map((booking) => ({ ...booking, room: room.name })))
    .sort((a, b) => Date.parse(a.from) - Date.parse(b.from))
    .map(({ id, title, owner, room, from, to }) =>
      element(
        'li',
        '',
        element('time', '', hours(from, to)),
        element('b', '', title),
        element('span', '', `${room} · ${owner}`),
        owner === member && Date.parse(from) > Date.now()
          ? button('', `Cancel ${title}`, () => cancel(id), 'Cancel')
          : '',
      ),
    );
  return element('ul', '', ...entries);
}
