import { booking, claim, hour, optional, OWN, schemaWith } from './support.js';

export function dice(seed) {
  const next = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const int = (below) => Math.floor(next() * below);
  const pick = (items) => items[int(items.length)];
  return {
    int,
    pick,
    some: (items) => items.filter(() => int(2)),
    maybe: (value) => (int(3) ? value : undefined),
  };
}

const find = (world, id) => world.find((doc) => doc['@id'] === id);
const isBooking = (doc) => 'title' in doc;
const kindOf = (doc) => (isBooking(doc) ? 'Booking' : doc['@type']);
const isOwn = (doc) => doc.owner === 'Person/ada';

/** Each `where`, with what it means for the claims of Ada, worked out apart from the engine. */
const WHERES = {
  Person: [
    [undefined, () => true],
    [{ team: { in: claim('teams') } }, (doc) => doc.team === 'red'],
    [{ not: { salary: { gt: 4 } } }, (doc) => !(doc.salary > 4)],
  ],
  Room: [
    [undefined, () => true],
    [{ open: { eq: true } }, (doc) => doc.open],
    [
      { bookingsByRoom: { some: OWN } },
      (doc, world) => world.some((each) => each.room === doc['@id'] && isOwn(each)),
    ],
  ],
  Booking: [
    [OWN, isOwn],
    [{ or: [OWN, { approved: { eq: true } }] }, (doc) => isOwn(doc) || doc.approved],
    [{ owner: { team: { in: claim('teams') } } }, (doc, world) => find(world, doc.owner).team === 'red'],
    [{ cost: { lt: 6 } }, (doc) => doc.cost < 6],
    [{ guests: { some: { id: { eq: claim('sub') } } } }, (doc) => doc.guests.includes('Person/ada')],
  ],
  Moment: [
    [undefined, () => true],
    [{ open: { eq: true } }, (doc) => doc.open],
    [{ not: { time: { gt: hour(30) } } }, (doc) => doc.time <= hour(30)],
  ],
  Phase: [
    [undefined, () => true],
    [{ label: { eq: 'p' } }, (doc) => doc.label === 'p'],
  ],
};
const HIDEABLE = {
  Person: ['salary'],
  Room: ['floor'],
  Booking: ['cost', 'note', 'seats'],
  Moment: ['open'],
  Phase: [],
};

/** A point, and an interval that may end at one. */
export const withPoints = (access) =>
  Object.entries({
    Moment: { time: 'xsd:dateTime', open: 'xsd:boolean' },
    Phase: { startTime: 'xsd:dateTime', endPoint: optional('Moment'), label: 'xsd:string' },
  }).map(([name, properties]) => ({
    '@type': 'Class',
    '@id': name,
    '@metadata': { access: access[name] },
    ...properties,
  }));

export function someRules({ pick, some }) {
  const chosen = Object.entries(WHERES).map(([name, wheres]) => [name, pick(wheres), some(HIDEABLE[name])]);
  const rules = Object.fromEntries(chosen.map(([name, [, test], hide]) => [name, { test, hide }]));
  // To take over another's booking would, by one of the rules, rightly bring its room into sight.
  const showsOwnRooms = chosen.some(([, [where]]) => where?.bookingsByRoom);
  const writable = showsOwnRooms ? OWN : pick([undefined, OWN, { approved: { eq: false } }]);
  const grants = chosen.map(([name, [where], hide]) => [
    name,
    {
      member: {
        read: { where, hide, history: true },
        write: name === 'Booking' && { where: writable, set: { owner: claim('sub') } },
      },
    },
  ]);
  const access = Object.fromEntries(grants);
  const isReadable = (doc, world) =>
    rules[kindOf(doc)].test(doc, world) && (!doc.endPoint || isReadable(find(world, doc.endPoint), world));
  return {
    schema: JSON.parse(JSON.stringify([...schemaWith(access), ...withPoints(access)])),
    hidden: (doc) => rules[kindOf(doc)].hide,
    /** Rooms that stay in sight whatever the role writes, by the rule's own choice to look at hidden bookings. */
    heldInSight: (world) =>
      ROOMS.filter(
        (id) =>
          showsOwnRooms &&
          world.some((doc) => doc.room === id && isOwn(doc) && !rules.Booking.test(doc, world)),
      ),
    readable: (world) =>
      world
        .filter((doc) => isReadable(doc, world))
        .map((doc) => doc['@id'])
        .sort(),
  };
}

export const PEOPLE = ['ada', 'bob', 'cy', 'di', 'eve'].map((name) => `Person/${name}`);
export const ROOMS = ['A', 'B', 'C', 'D', 'E'].map((name) => `Room/${name}`);
export const BOOKINGS = Array.from({ length: 24 }, (_, i) => `Booking/${i}`);
export const MOMENTS = Array.from({ length: 5 }, (_, i) => `Moment/${i}`);
export const PHASES = Array.from({ length: 6 }, (_, i) => `Phase/${i}`);
const ALWAYS_THERE = [...PEOPLE, ...ROOMS, ...MOMENTS, ...PHASES];

export function someDocument({ int, pick, some, maybe }, id) {
  const [type, name] = id.split('/');
  if (type === 'Person')
    return {
      '@type': type,
      '@id': id,
      name,
      team: name === 'ada' ? 'red' : pick(['red', 'blue']),
      salary: maybe(int(9)),
    };
  if (type === 'Room') return { '@type': type, '@id': id, name, open: int(2) > 0, floor: maybe(int(3)) };
  if (type === 'Moment') return { '@type': type, '@id': id, time: hour(15 + int(30)), open: int(2) > 0 };
  if (type === 'Phase')
    return {
      '@type': type,
      '@id': id,
      startTime: hour(int(15)),
      endPoint: maybe(pick(MOMENTS)),
      label: pick(['p', 'q']),
    };
  const from = int(40);
  return booking(name, pick(['Person/ada', ...PEOPLE]), from, {
    ...(name % 4 === 0 && { '@type': 'Workshop', seats: maybe(int(9)) }),
    room: pick(ROOMS),
    spare: maybe(pick(ROOMS)),
    guests: some(PEOPLE),
    speakers: some(PEOPLE),
    note: maybe({ text: pick(['x', 'y']) }),
    title: pick(['p', 'q', 'r']),
    approved: int(3) === 0,
    cost: maybe(int(12)),
    end: hour(from + 1 + int(6)),
  });
}

/** With an earlier world, about half of its documents stay as they were. */
export function someWorld(random, earlier = []) {
  const ids = [...ALWAYS_THERE, ...BOOKINGS.filter(() => random.int(5))];
  return ids.map((id) => (random.int(2) && find(earlier, id)) || someDocument(random, id));
}

/** Changes only what cannot be read: whole documents, hidden fields, and which hidden document a link leads to. */
export function twinOf(random, world, rules) {
  const readable = rules.readable(world);
  const isHidden = (id) => !readable.includes(id);
  const sight = (each) => String([rules.readable(each), '|', rules.heldInSight(each)]);
  let twin = world;
  for (let tries = 0; tries < 300; tries++) {
    const id = random.pick([...ALWAYS_THERE, ...BOOKINGS]);
    const [old, fresh] = [find(twin, id), someDocument(random, id)];
    const doc = isHidden(id) ? fresh : { ...old };
    if (!isHidden(id)) {
      for (const name of rules.hidden(doc)) doc[name] = fresh[name];
      for (const name of isBooking(doc) ? ['owner', 'room', 'spare'] : [])
        if (isHidden(doc[name]) && isHidden(fresh[name])) doc[name] = fresh[name];
      // A caller can tell which documents are its own by trying to write them.
      if (isOwn(doc) !== isOwn(old)) doc.owner = old.owner;
      for (const name of isBooking(doc) ? ['guests', 'speakers'] : [])
        doc[name] = [...fresh[name].filter(isHidden), ...doc[name].filter((each) => !isHidden(each))];
    }
    const goes = isHidden(id) && isBooking(doc) && random.int(3) === 0;
    const changed = [...twin.filter((each) => each !== old), ...(goes ? [] : [doc])];
    if (sight(changed) === sight(world)) twin = changed;
  }
  return twin;
}
