import { afterEach, describe, expect, test, vi } from 'vitest';
import { importSources } from '../../../src/formats/import.js';
import { openCalendar } from '../../../src/formats/calendar/open-calendar.js';
import { Zone } from '../../../src/time/zone.js';
import { Store } from '../../../src/store.js';
import { data } from '../../support/api.js';
import { bare, zipOf } from '../archive/support.js';
import { documentsIn, imported, refused, source, sources } from '../support.js';

const part = (name, ...lines) => [`BEGIN:${name}`, ...lines, `END:${name}`].join('\r\n');
const calendar = (...parts) => `${part('VCALENDAR', 'VERSION:2.0', ...parts)}\r\n`;
const event = (...lines) => part('VEVENT', 'UID:e', ...lines);

/** The records of a calendar, and its notes, with no store. */
async function read(content) {
  const [notes, events] = [[], []];
  const reading = { options: {}, note: (note) => notes.push(note), advance: async () => undefined };
  const file = await openCalendar(source('a.ics', content), new Set(), Zone.UTC, reading);
  for await (const records of file.records()) events.push(...records.map(({ json }) => json));
  return { events, notes: notes.join('\n') };
}
const spans = async (...parts) =>
  (await read(calendar(...parts))).events.map(({ start, end }) => `${start}/${end}`);
const days = async (...lines) => (await spans(event(...lines))).map((span) => span.slice(0, 10));

const observance = (name, start, from, to, rule) =>
  part(
    name,
    `DTSTART:${start}`,
    `TZOFFSETFROM:${from}`,
    `TZOFFSETTO:${to}`,
    `RRULE:FREQ=YEARLY;INTERVAL=1;${rule}`,
  );
const OUTLOOK_ZONE = part(
  'VTIMEZONE',
  'TZID:(UTC+01:00) Amsterdam\\, Berlin',
  observance('STANDARD', '16010101T030000', '+0200', '+0100', 'BYDAY=-1SU;BYMONTH=10'),
  observance('DAYLIGHT', '16010101T020000', '+0100', '+0200', 'BYDAY=-1SU;BYMONTH=3'),
);

afterEach(() => vi.useRealTimers());

test('an event is placed in time, and is the same one when it has been moved', async () => {
  const plan = (start) => calendar(event(`DTSTART:${start}`, 'DTEND:20250303T100000Z', 'SUMMARY:Plan'));
  const { graph } = await imported({ 'team.ics': plan('20250303T090000Z') });
  const query = '{ events { nodes { summary when { start end } } } }';
  expect((await data(new Store(graph), query)).events.nodes).toEqual([
    { summary: 'Plan', when: { start: '2025-03-03T09:00:00Z', end: '2025-03-03T10:00:00Z' } },
  ]);
  await importSources(graph, sources({ 'team (1).ics': plan('20250303T093000Z') }));
  expect(await documentsIn(graph)).toMatchObject([{ start: '2025-03-03T09:30:00Z' }]);
});

test("Google's export: a zip of calendars, a series across a change of offset, and changes to it", async () => {
  const at = (name, time) => `${name};TZID=America/New_York:${time}`;
  const standUp = [
    event(
      at('DTSTART', '20250317T110000'),
      at('DTEND', '20250317T113000'),
      at('RECURRENCE-ID', '20250317T090000'),
      'SUMMARY:Late',
    ),
    event(
      at('DTSTART', '20250303T090000'),
      at('DTEND', '20250303T091500'),
      'RRULE:FREQ=WEEKLY;WKST=SU;UNTIL=20250331T035959Z;BYDAY=MO',
      at('EXDATE', '20250324T090000'),
      'ORGANIZER;CN=Ann:mailto:ann@example.org',
      'ATTENDEE;CUTYPE=INDIVIDUAL;CN=Bo;X-NUM-GUE\r\n STS=0:mailto:bo@example.org',
      'DESCRIPTION:',
      'SUMMARY:Stand-up\\, short\\nand sweet',
      'X-GOOGLE-CONFERENCE:https://example.org/x',
      part('VALARM', 'ACTION:DISPLAY', 'DESCRIPTION:Reminder', 'TRIGGER:-P0DT0H10M0S'),
    ),
  ];
  const holiday = part(
    'VEVENT',
    'UID:h@example.org',
    'DTSTART;VALUE=DATE:20250309',
    'DTEND;VALUE=DATE:20250310',
  );
  const zip = zipOf({
    'ann@example.org.ics': calendar(...standUp, holiday),
    'bo.ics': calendar(...standUp),
    'none.ics': calendar(),
  });
  const { documents, report } = await imported({ 'export.zip': zip }, { timeZone: 'America/New_York' });
  const people = { organizer: 'ann@example.org', attendees: ['bo@example.org'] };
  expect(bare(documents)).toMatchObject([
    {
      start: '2025-03-03T14:00:00Z',
      end: '2025-03-03T14:15:00Z',
      summary: 'Stand-up, short\nand sweet',
      ...people,
    },
    { start: '2025-03-10T13:00:00Z', end: '2025-03-10T13:15:00Z', series: 'e', timeZone: 'America/New_York' },
    {
      id: 'e_20250317T130000Z',
      start: '2025-03-17T15:00:00Z',
      originalStart: '2025-03-17T13:00:00Z',
      summary: 'Late',
    },
    { start: '2025-03-09T05:00:00Z', end: '2025-03-10T04:00:00Z', allDay: true },
  ]);
  expect(report.notes.join()).toMatch(
    /not imported: VALARM, X-….*3 of its events had been read.*none\.ics: It has no events/s,
  );
});

describe('zones', () => {
  test.each([
    ['"(UTC+01:00) Amsterdam, Berlin"', OUTLOOK_ZONE],
    ['"W. Europe Standard Time"'],
    ['Europe/Berlin'],
    ['/mozilla.org/20050126_1/Europe/Berlin'],
  ])('%s, in summer, in winter, and in hours that are skipped or come twice', async (id, ...zone) => {
    const times = [
      '20250101T090000',
      '20250330T023000',
      '20250330T030000',
      '20251026T023000',
      '20251026T030000',
    ];
    const events = times.map((time) => part('VEVENT', `DTSTART;TZID=${id}:${time}`));
    expect((await spans(...zone, ...events)).map((span) => span.slice(5, 16))).toEqual([
      '01-01T08:00',
      '03-30T01:30',
      '03-30T01:00',
      '10-26T00:30',
      '10-26T02:00',
    ]);
  });

  test('a flight ends in another zone, and the days of a duration follow the clock', async () => {
    const start = 'DTSTART;TZID=Europe/Berlin:20250329T120000';
    expect(await spans(event(start, 'DTEND;TZID=Asia/Tokyo:20250330T080000'))).toEqual([
      '2025-03-29T11:00:00Z/2025-03-29T23:00:00Z',
    ]);
    expect(await spans(event(start, 'DURATION:P1D'))).toEqual(['2025-03-29T11:00:00Z/2025-03-30T10:00:00Z']);
    expect(await spans(event(start, 'DURATION:PT24H'))).toEqual([
      '2025-03-29T11:00:00Z/2025-03-30T11:00:00Z',
    ]);
  });
});

describe('recurrence', () => {
  test.each([
    ['20240229', 'FREQ=YEARLY;COUNT=2', ['2024-02-29', '2028-02-29']],
    ['20250131', 'FREQ=MONTHLY;COUNT=3', ['2025-01-31', '2025-03-31', '2025-05-31']],
    ['20250430', 'FREQ=MONTHLY;COUNT=2;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1', ['2025-04-30', '2025-05-30']],
    ['20250512', 'FREQ=YEARLY;COUNT=2;BYWEEKNO=20;BYDAY=MO', ['2025-05-12', '2026-05-11']],
    ['20250101', 'FREQ=DAILY;UNTIL=20250102', ['2025-01-01', '2025-01-02']],
    ['20250101', 'FREQ=WEEKLY;BYDAY=MO;COUNT=2', ['2025-01-01', '2025-01-06']],
    ['20250101', 'FREQ=SECONDLY;COUNT=2', ['2025-01-01', '2025-01-01']],
    ['20250101', 'FREQ=DAILY;UNTIL=20240101T000000Z', ['2025-01-01']],
    ['20250101', 'FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30', ['2025-01-01']],
  ])('from %s, %s', async (date, rule, expected) => {
    expect(await days(`DTSTART:${date}T090000Z`, `RRULE:${rule}`)).toEqual(expected);
  });

  test('stops at a horizon, and says where', async () => {
    vi.useFakeTimers({ now: new Date('2025-06-01'), toFake: ['Date'] });
    const yearly = (end) => read(calendar(event('DTSTART;VALUE=DATE:20241231', `RRULE:FREQ=YEARLY${end}`)));
    const endless = await yearly('');
    expect(endless.events.at(-1)).toMatchObject({ start: '2026-12-31T00:00:00', end: '2027-01-01T00:00:00' });
    expect(endless.notes).toMatch(/to the end of 2026/);
    expect((await yearly(';UNTIL=45001231')).notes).toMatch(/to the end of 2035/);
    const finite = await yearly(';COUNT=5');
    expect([finite.events.length, /to the end/.test(finite.notes)]).toEqual([5, false]);
  });

  test('takes dates that are added and taken away, however they are written', async () => {
    const lines = ['DTSTART;TZID=Asia/Tokyo:20250101T090000', 'DURATION:PT1H', 'RRULE:FREQ=DAILY;COUNT=4'];
    const dates = [
      'EXDATE:20250101T000000Z,20250102T090000',
      'EXDATE;VALUE=DATE:20250103',
      'RDATE;VALUE=PERIOD:20250201T000000Z/PT2H',
    ];
    expect(await spans(event(...lines, ...dates))).toEqual([
      '2025-01-04T00:00:00Z/2025-01-04T01:00:00Z',
      '2025-02-01T00:00:00Z/2025-02-01T02:00:00Z',
    ]);
  });

  test('moves this and all that follow', async () => {
    const series = event('DTSTART:20250101T090000Z', 'DURATION:PT1H', 'RRULE:FREQ=DAILY;COUNT=3');
    const change = event(
      'RECURRENCE-ID;RANGE=THISANDFUTURE:20250102T090000Z',
      'DTSTART:20250102T140000Z',
      'DURATION:PT2H',
    );
    expect((await spans(series, change)).at(-1)).toBe('2025-01-03T14:00:00Z/2025-01-03T16:00:00Z');
  });

  test("Outlook's change to an all-day series names it by a midnight", async () => {
    const series = event('DTSTART;VALUE=DATE:20250101', 'RRULE:FREQ=WEEKLY;COUNT=2');
    const change = event(
      'RECURRENCE-ID;TZID=Romance Standard Time:20250108T000000',
      'DTSTART;VALUE=DATE:20250109',
    );
    expect((await spans(series, change)).map((span) => span.slice(0, 10))).toEqual([
      '2025-01-01',
      '2025-01-09',
    ]);
  });
});

test('of events with one UID, a later revision replaces an earlier, and equals are both kept', async () => {
  const on = (day, sequence) => event(`DTSTART:202501${day}`, `SEQUENCE:${sequence}`);
  const { events } = await read(calendar(on('02', 1), on('01', 0), on('03', 1)));
  expect(events.map(({ id }) => id)).toEqual(['e_20250102T000000', 'e_20250103T000000']);
});

test('a line folded within a character, bare line feeds and a byte-order mark are read', async () => {
  const text = `\uFEFF${calendar(event('DTSTART:20250101T090000', 'SUMMARY:€5'))}`.replaceAll('\r', '');
  const bytes = Buffer.from(text).toString('latin1').replace('\xe2', '\xe2\n ');
  expect((await read(Buffer.from(bytes, 'latin1'))).events).toMatchObject([
    { summary: '€5', start: '2025-01-01T09:00:00' },
  ]);
});

const GOOD = part('VEVENT', 'DTSTART:20250101T090000Z', 'RRULE:FREQ=DAILY;COUNT=9');
test.each([
  [['DTSTART;TZID=Atlantis:20250101T090000'], /"Atlantis" is not known/],
  [['SUMMARY:x'], /no DTSTART/],
  [['DTSTART:20250230T090000Z'], /"20250230T090000Z" is not a date/],
  [['DTSTART:20250102T090000Z', 'DTEND:20250101T090000Z'], /starts after it ends/],
  [['DTSTART:20250101T090000Z', 'DURATION:1 hour'], /not valid/],
  [['DTSTART:20250101T090000Z', 'RRULE:FREQ=MONTHLY;BYMONTHDAY=40'], /BYMONTHDAY/],
  [['DTSTART:20250101T090000Z', 'RRULE:FREQ=SECONDLY;INTERVAL=2;BYSECOND=1'], /may recur 100,000 times/],
  [['DTSTART:20250101T090000Z', 'no colon here'], /not valid iCalendar/],
])('an event with %j is refused at its line', async (lines, message) => {
  const { problems } = await refused({ 'a.ics': calendar(GOOD, event(...lines)) });
  expect(problems).toMatchObject([{ file: 'a.ics', line: 7, message: expect.stringMatching(message) }]);
});

test('spaces at the ends of lines are ignored, unless the line is folded there', async () => {
  const lines = ['DTSTART:20250101T090000Z', 'DURATION:PT1H', 'RRULE:FREQ=DAILY;COUNT=1', 'SUMMARY:a\r\n b'];
  const { events } = await read(calendar(event(...lines)).replaceAll('\r\n', ' \r\n'));
  expect(events).toMatchObject([{ end: '2025-01-01T10:00:00Z', summary: 'a b' }]);
});

test('a calendar that is empty or cut short is refused', async () => {
  expect((await refused({ 'a.ics': '' })).message).toMatch(/It is empty/);
  expect((await refused({ 'a.ics': calendar(GOOD).slice(0, -20) })).message).toMatch(/cut short/);
});

describe('a time that is not written as the standard says', () => {
  test.each([
    'DTSTART:2025-03-13T09:00:00Z',
    'DTSTART:20250313T0900Z',
    'DTSTART:2025-03-13T09:00:00.000+00:00',
    'DTSTART;VALUE=DATE:20250313T090000Z',
    'DTSTART;TZID="Europe/Paris":20250313T1000',
  ])('is read where it is plain: %s', async (line) => {
    expect(await spans(event(line))).toEqual(['2025-03-13T09:00:00Z/2025-03-13T09:00:00Z']);
  });

  test('is refused if it has an offset', async () => {
    const { message } = await refused({ 'a.ics': calendar(event('DTSTART:20250313T090000+0100')) });
    expect(message).toMatch(/a\.ics:3: "20250313T090000\+0100" is not a calendar's time/);
  });
});
