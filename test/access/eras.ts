import { someDocument } from './worlds.js';

/** The optional properties that an earlier one of the same name may have come before, with the classes that hold them. */
const REUSED = {
  salary: ['Person'],
  floor: ['Room'],
  note: ['Booking', 'Workshop'],
  spare: ['Booking', 'Workshop'],
  seats: ['Workshop'],
};
const LATE_CLASSES = ['Moment', 'Phase'];

const without = (json, names) =>
  Object.fromEntries(Object.entries(json).filter(([key]) => !names.includes(key)));
const withPrice = ({ cost, ...rest }) => ({ ...rest, ...(cost !== undefined && { price: cost }) });

/**
 * Two commits that come before today's schema, and the renames that lead on to it. They have no rules, and they call
 * `cost` by another name. Some of their properties and classes are dropped, and today's take the same names.
 */
export function someEras(random, today) {
  const dropped = random.some(Object.keys(REUSED));
  const dropsAtOnce = random.int(3) === 0;
  const gone = !dropsAtOnce && random.int(2) ? LATE_CLASSES : [];
  const first = today.map((type) =>
    withPrice({ ...type, '@metadata': without(type['@metadata'], ['access']) }),
  );
  const second = first.filter((type) => !gone.includes(type['@id'])).map((type) => without(type, dropped));

  /** All that is dropped is secret, so each store has its own. */
  const withSecrets = (world) =>
    world.map((doc) => {
      const fresh = someDocument(random, doc['@id']);
      const secrets = gone.includes(doc['@type'])
        ? fresh
        : Object.fromEntries(dropped.map((name) => [name, fresh[name]]));
      return withPrice({ ...doc, ...secrets });
    });
  const withNone = (world) =>
    world.filter((doc) => !gone.includes(doc['@type'])).map((doc) => withPrice(without(doc, dropped)));

  const drops = dropsAtOnce ? dropped.flatMap((name) => REUSED[name].map((type) => [type, name])) : [];
  return [
    { schema: first, adapt: withSecrets },
    dropsAtOnce ? { schema: first, adapt: withSecrets } : { schema: second, adapt: withNone },
    { schema: today, renames: [...drops, ...['Booking', 'Workshop'].map((type) => [type, 'price', 'cost'])] },
  ];
}
