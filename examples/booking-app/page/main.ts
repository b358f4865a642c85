import { type Room, signIn } from './api';
import { bookablePart, clock, firstBookableDay, hours, onDay, openingHours, readDay, writeDay } from './day';
import { agenda, schedule } from './views';

const find = <Found extends HTMLElement>(selector: string): Found => document.querySelector<Found>(selector)!;
const say = (selector: string, text: string): void => void (find(selector).textContent = text);
const members = find<HTMLSelectElement>('#member');
const dialog = find<HTMLDialogElement>('dialog');
const booking = find<HTMLFormElement>('#booking');
const anyRoom = find<HTMLFormElement>('#any-room');

const CONNECTION_LABELS = { loading: 'Loading…', live: 'Live', offline: 'Not connected. Trying again…' };

// The member is kept in the tab and the day in the address, so both survive a reload.
members.value = sessionStorage.getItem('member') ?? members.value;
let day = readDay(new URLSearchParams(location.search).get('day')) ?? firstBookableDay();
let session = signIn(members.value);
let connection: keyof typeof CONNECTION_LABELS = 'loading';
let isSaving = false;
let bookable = bookablePart(day);
let stopWatching = (): void => {};

/** Each button that changes a booking is in a fieldset, which is enabled only while the page is live and idle. */
function showStatus(): void {
  find('#connection').dataset.state = connection;
  say('#connection', isSaving && connection === 'live' ? 'Saving…' : CONNECTION_LABELS[connection]);
  for (const fieldset of document.querySelectorAll('fieldset'))
    fieldset.disabled = isSaving || connection !== 'live';
  members.disabled = isSaving;
}

/** Only the live query draws bookings. A member's own changes come back through it, as everyone else's do. */
function watch(): void {
  stopWatching();
  bookable = bookablePart(day);
  find<HTMLButtonElement>('#earlier').disabled = day.start <= firstBookableDay().start;
  const screen = { day, member: session.member, choose, cancel };
  stopWatching = session.watchDay(
    { day, bookable },
    {
      show(rooms) {
        find('#schedule').replaceChildren(...schedule(rooms, screen));
        find('#agenda').replaceChildren(agenda(rooms, screen));
        connection = 'live';
        showStatus();
      },
      interrupted() {
        connection = 'offline';
        showStatus();
      },
    },
  );
}

/** Clears the screen first, so that one day's or member's bookings are never shown as another's. */
function showDay(): void {
  for (const part of ['#schedule', '#agenda', '#problem', '#found']) say(part, '');
  const format = { weekday: 'long', day: 'numeric', month: 'long' } as const;
  say('#date', new Date(day.start).toLocaleDateString('en-GB', format));
  history.replaceState(null, '', `?day=${writeDay(day)}`);
  if (connection === 'live') connection = 'loading';
  showStatus();
  watch();
}

/** Runs one change at a time. If the change fails, the reason appears in the element that `note` selects. */
async function save(note: string, change: () => Promise<void>): Promise<void> {
  isSaving = true;
  say(note, '');
  showStatus();
  await change().catch((error: Error) => say(note, error.message));
  isSaving = false;
  showStatus();
}

// A save can finish between the two clicks of a double click. The second click would then save again, or land on the
// Cancel button that has moved under the pointer.
addEventListener(
  'click',
  (event) => {
    if (event.detail < 2 || !(event.target as Element).closest('fieldset')) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);

function choose(room: Room, from: string, to: string): void {
  booking.reset();
  say('#chosen', `Book ${room.name}`);
  say('#refusal', '');
  booking.from.value = clock(from);
  booking.to.value = clock(Math.min(Date.parse(to), Date.parse(from) + 3_600_000));
  booking.onsubmit = (event) => {
    event.preventDefault();
    const [from, to] = [onDay(day, booking.from.value), onDay(day, booking.to.value)];
    if (to <= from) return say('#refusal', 'It must end after it starts.');
    void save('#refusal', async () => {
      await session.book({ title: booking.purpose.value, room: room.id, from, to });
      dialog.close();
    });
  };
  dialog.showModal();
}

function cancel(id: string): void {
  void save('#problem', () => session.cancel(id));
}

anyRoom.onsubmit = (event) => {
  event.preventDefault();
  void save('#found', async () => {
    const booked = await session.bookFirstFree({
      title: anyRoom.purpose.value,
      seats: Number(anyRoom.seats.value),
      minutes: Number(anyRoom.minutes.value),
      ...bookablePart(day),
    });
    if (!booked) return say('#found', 'No room of that size is free for that long while you are.');
    // The purpose is required, so a second press of Enter cannot book again.
    anyRoom.purpose.value = '';
    say('#found', `Booked ${booked.room.name}, ${hours(booked.from, booked.to)}.`);
  });
};

members.onchange = () => {
  sessionStorage.setItem('member', members.value);
  stopWatching();
  session.close();
  session = signIn(members.value);
  showDay();
};

function move(days: number): void {
  day = openingHours(day.start, days);
  showDay();
}
find('#earlier').onclick = () => move(-1);
find('#later').onclick = () => move(1);
find('#close').onclick = () => dialog.close();

// Free slots stop being offered as their time passes. Checking often also covers a computer that has been asleep.
setInterval(() => {
  if (bookablePart(day).start !== bookable.start) watch();
}, 1000);
showDay();
