import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { cleanUp, tempFolder } from '../support/stores.js';
import { eventually, inBrowser, newTab, press } from '../ui/browser.js';
import { unreliableNetwork } from '../ui/unreliable-network.js';

const cwd = tempFolder();
const manifest = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const dependenciesOf = (folder) => ({
  ...manifest(folder).dependencies,
  ...manifest(folder).devDependencies,
});

// A copy of the app that can import only what it declares. The project's own copies stand in for an install.
beforeAll(() => {
  const filter = (path) => !['node_modules', 'generated'].includes(basename(path));
  cpSync('examples/booking-app', cwd, { recursive: true, filter });
  for (const name of Object.keys(dependenciesOf(cwd))) {
    const link = join(cwd, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve(name === 'meanwhile' ? '.' : `node_modules/${name}`), link);
  }
});

test('the app asks for the versions that it is tested with', () => {
  const { meanwhile, ...others } = dependenciesOf(cwd);
  expect(meanwhile).toBe('file:../..');
  expect(dependenciesOf('.')).toMatchObject(others);
});

test("the page type-checks against a member's schema", async () => {
  const node = (...args) => promisify(execFile)(process.execPath, args, { cwd });
  await node('codegen.js');
  const { stdout, code } = await node('node_modules/typescript/bin/tsc').catch((error) => error);
  expect([stdout, code]).toEqual(['', undefined]);
});

inBrowser('the booking app', () => {
  let url;

  beforeAll(async () => {
    const env = { ...process.env, PORT: '0' };
    const server = spawn(process.execPath, ['server/main.js'], {
      cwd,
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const ended = once(server, 'exit');
    cleanUp(() => (server.kill(), ended));
    const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), ended]);
    expect(line).toMatch(/^Open http/);
    url = line.slice('Open '.length);
  });

  /** Each test has a day of its own, long after the sample bookings. */
  async function openAs(member, now, address = url) {
    const page = await newTab(address);
    await page.clock.setFixedTime(`${now}+09:00`);
    await page.goto(address);
    await page.getByLabel('Demo sign-in').selectOption(member);
    await eventually(() => connection(page)).toBe('Live');
    return page;
  }

  async function fill(form, values) {
    for (const [label, value] of Object.entries(values)) await form.getByLabel(label).fill(value);
  }

  async function ask(member, query) {
    const token = member && (await (await fetch(`${url}demo-sign-in/${member}`)).text());
    const headers = {
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token}` }),
    };
    return (
      await fetch(`${url}graphql`, { method: 'POST', headers, body: JSON.stringify({ query }) })
    ).json();
  }

  const agenda = (page) =>
    page
      .locator('li')
      .evaluateAll((all) => all.map((row) => [...row.children].map((each) => each.textContent)));
  const titles = async (page) => (await agenda(page)).map(([, title]) => title);
  const connection = (page) => page.locator('#connection').textContent();
  const freeIn = (page, room) => page.locator('.room', { hasText: room }).locator('.free').allTextContents();

  test('one member sees what another books and cancels, and cannot book over it', async () => {
    const [one, two] = [
      await openAs('member-1', '2125-05-05T07:00'),
      await openAs('member-2', '2125-05-05T07:00'),
    ];
    for (const page of [one, two]) await press(page, 'Book Atrium, 08:00–18:00');
    await fill(one.getByRole('dialog'), { Purpose: '<i>Launch</i>', From: '10:00', Until: '11:30' });
    await press(one, 'Book');
    const row = ['10:00–11:30', '<i>Launch</i>', 'Atrium · member-1'];
    await eventually(() => agenda(one)).toEqual([[...row, 'Cancel']]);
    await eventually(() => agenda(two)).toEqual([row]);
    expect(await freeIn(two, 'Atrium')).toEqual(['Free08:00–10:00', 'Free11:30–18:00']);

    await fill(two.getByRole('dialog'), { Purpose: 'Review', From: '11:00', Until: '12:00' });
    await press(two, 'Book');
    await eventually(() => two.locator('#refusal').textContent()).toMatch(/clashes with another booking/);

    await press(one, 'Cancel <i>Launch</i>');
    await eventually(() => freeIn(two, 'Atrium')).toEqual(['Free08:00–18:00']);
    await press(two, 'Book');
    await eventually(() => agenda(one)).toEqual([['11:00–12:00', 'Review', 'Atrium · member-2']]);
    await press(one, 'Next day');
    await eventually(() => agenda(one)).toEqual([]);
  });

  test('its resolver books the smallest room at the first time that suits both it and the member', async () => {
    const page = await openAs('member-1', '2125-05-12T15:40');
    for (const [People, answer] of [
      ['4', 'Booked Library, 16:00–17:00.'],
      ['13', 'No room of that size is free for that long while you are.'],
      ['7', 'Booked Studio, 17:00–18:00.'],
      ['1', 'No room of that size is free for that long while you are.'],
    ]) {
      await fill(page.locator('#any-room'), { Purpose: 'Call', People });
      await press(page, 'Book the first free room');
      await eventually(() => page.getByRole('status').textContent()).toBe(answer);
    }
  });

  /** Books the Nook for an hour, behind the page's back. */
  async function book(member, title, from) {
    const [start, end] = [0, 3_600_000].map((after) => Date.parse(`${from}+09:00`) + after);
    const input = `title: "${title}", room: "Nook", from: ${start}, to: ${end}`;
    return ask(member, `mutation { createBooking(input: { ${input} }) { id } }`);
  }

  test('a double click saves once, whether its second click comes during the save or after it', async () => {
    for (const [i, title] of ['A', 'B', 'C'].entries()) await book('member-1', title, `2125-06-01T1${i}:00`);
    const page = await openAs('member-1', '2125-06-01T07:00');
    const button = (name) => page.getByRole('button', { name, exact: true });
    await press(page, 'Cancel A');
    await eventually(() => titles(page)).toEqual(['B', 'C']);
    await eventually(() => connection(page)).toBe('Live');
    // B's button is now where A's was.
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });

    await fill(page.locator('#any-room'), { Purpose: 'Any' });
    await button('Book the first free room').dblclick();
    await eventually(() => titles(page)).toContain('Any');
    await page.getByLabel('People').press('Enter');

    await press(page, 'Book Atrium, 08:00–18:00');
    await fill(page.getByRole('dialog'), { Purpose: 'Last', From: '16:00', Until: '17:00' });
    await button('Book').dblclick();
    await eventually(() => titles(page)).toEqual(['Any', 'B', 'C', 'Last']);
    expect(await page.locator('[role=alert]').allTextContents()).toEqual(['', '']);
  });

  test('a save whose answer is lost with the socket happens once, and is reported as done', async () => {
    const network = await unreliableNetwork(url);
    const page = await openAs('member-1', '2125-06-02T07:00', network.url);
    const losingAnswer = async (field, label) => {
      await Promise.all([network.loseAnswerWith(`"${field}"`), press(page, label)]);
      await eventually(() => connection(page)).toBe('Live');
      expect(await page.locator('[role=alert]').allTextContents()).toEqual(['', '']);
    };
    await fill(page.locator('#any-room'), { Purpose: 'Any' });
    await losingAnswer('bookFirstFree', 'Book the first free room');
    expect(await page.getByRole('status').textContent()).toBe('Booked Library, 08:00–09:00.');

    await press(page, 'Book Atrium, 08:00–18:00');
    await fill(page.getByRole('dialog'), { Purpose: 'Chosen', From: '10:00', Until: '11:00' });
    await losingAnswer('createBooking', 'Book');
    expect(await page.getByRole('dialog').isVisible()).toBe(false);
    await eventually(() => titles(page)).toEqual(['Any', 'Chosen']);

    await losingAnswer('deleteBooking', 'Cancel Any');
    await eventually(() => titles(page)).toEqual(['Chosen']);
  });

  test.each([
    ['goDown', '2125-06-03', '2125-06-04'],
    ['goSilent', '2125-06-05', '2125-06-06'],
  ])('says when the network has failed (%s), and catches up', async (failure, today, tomorrow) => {
    await book('member-1', 'Today', `${today}T10:00`);
    const network = await unreliableNetwork(url);
    const page = await openAs('member-1', `${today}T07:00`, network.url);
    network[failure]();
    await eventually(() => connection(page)).toMatch(/^Not connected/);
    expect(await page.getByRole('button', { name: 'Cancel Today' }).isDisabled()).toBe(true);
    await press(page, 'Next day');
    expect([await titles(page), await freeIn(page, 'Nook')]).toEqual([[], []]);
    expect(await connection(page)).toMatch(/^Not connected/);

    await book('member-2', 'Tomorrow', `${tomorrow}T10:00`);
    network.restore();
    await eventually(() => titles(page)).toEqual(['Tomorrow']);
    expect(await connection(page)).toBe('Live');
  });

  test('keeps the member and the day through a reload', async () => {
    await book('member-3', 'Mine', '2125-06-11T10:00');
    const page = await openAs('member-3', '2125-06-10T07:00');
    await press(page, 'Next day');
    await page.reload();
    await eventually(() => agenda(page)).toEqual([['10:00–11:00', 'Mine', 'Nook · member-3', 'Cancel']]);
    await page.goto(`${url}?day=2125-02-30`);
    await eventually(() => page.locator('#date').textContent()).toMatch(/10 June$/);
  });

  test('stops offering a time once it has passed, and the server refuses to book one', async () => {
    const page = await openAs('member-1', '2125-06-12T07:00');
    await page.clock.setFixedTime('2125-06-12T13:10+09:00');
    await eventually(() => freeIn(page, 'Atrium')).toEqual(['Free13:30–18:00']);
    await page.clock.setFixedTime('2125-06-13T07:00+09:00');
    await eventually(() => freeIn(page, 'Atrium')).toEqual([]);

    const slow = await openAs('member-1', '2020-06-12T07:00');
    await press(slow, 'Book Atrium, 08:00–18:00');
    await fill(slow.getByRole('dialog'), { Purpose: 'Too late' });
    await press(slow, 'Book');
    await eventually(() => slow.locator('#refusal').textContent()).toBe('That time has already begun.');
  });

  test("its resolver passes on an inner query's error", async () => {
    const wish = 'id: "Booking/x", title: "x", seats: 1, minutes: -30, start: "now+1d", end: "now+2d"';
    const { errors } = await ask('member-1', `mutation { bookFirstFree(${wish}) { id } }`);
    expect(errors).toMatchObject([
      { message: expect.stringContaining('not negative'), extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  });

  test('the server keeps the rules, whatever the page offers', async () => {
    const input = 'title: "Own", room: "Nook", from: "2125-05-19T09:00Z", to: "2125-05-19T10:00Z"';
    const failure = async (member, query) => (await ask(member, query)).errors?.[0];
    const forged = await failure(
      'member-2',
      `mutation { createBooking(input: { ${input}, owner: "member-1" }) { id } }`,
    );
    expect(forged.message).toMatch(/"owner" is not defined/);

    const { data } = await ask('member-1', `mutation { createBooking(input: { ${input} }) { id owner } }`);
    const { id, owner } = data.createBooking;
    expect(owner).toBe('member-1');
    const refused = await failure('member-2', `mutation { deleteBooking(id: "${id}") }`);
    expect(refused.extensions.code).toBe('FORBIDDEN');
    expect((await ask('member-2', `{ booking(id: "${id}") { title } }`)).data.booking).toEqual({
      title: 'Own',
    });

    expect((await failure('member-1', '{ rooms { nodes { hourlyCost } } }')).message).toMatch(
      /Cannot query field/,
    );
    expect((await ask(undefined, '{ bookings { totalCount } }')).data).toBeUndefined();
  });
});
