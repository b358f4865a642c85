import fc from 'fast-check';
import { ALL_RELATIONS } from '../support/naive-time.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });

const SHARED = {
  to: optional('xsd:dateTime'),
  size: optional('xsd:int'),
  label: optional('xsd:string'),
  colour: optional('Colour'),
  tags: { '@type': 'Set', '@class': 'xsd:string' },
  owner: optional('Owner'),
  helpers: { '@type': 'Set', '@class': 'Owner' },
};

export const SCHEMA = [
  { '@type': 'Enum', '@id': 'Colour', '@value': ['red', 'green', 'blue'] },
  { '@type': 'Class', '@id': 'Owner', size: optional('xsd:int') },
  {
    '@type': 'Class',
    '@id': 'Item',
    '@abstract': [],
    '@metadata': { temporal: { start: 'from', end: 'to' } },
    from: optional('xsd:dateTime'),
    ...SHARED,
  },
  { '@type': 'Class', '@id': 'Task', '@inherits': 'Item' },
  { '@type': 'Class', '@id': 'Job', '@inherits': 'Item', extra: optional('xsd:int') },
  { '@type': 'Class', '@id': 'Mark', '@inherits': 'Item', '@metadata': { temporal: { at: 'from' } } },
  // With a required start, that property's index is the span's own.
  {
    '@type': 'Class',
    '@id': 'Run',
    '@metadata': { temporal: { start: 'from', end: 'to' } },
    from: 'xsd:dateTime',
    ...SHARED,
  },
];

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 5 });

/** Milliseconds around 1970: few enough to tie often, and far enough apart to fall in many tiers and cells. */
const TICKS = [
  -86_400_000, -5000, -1000, -1, 0, 1, 3, 250, 999, 1000, 1001, 2000, 4000, 5000, 16_000, 17_000, 64_000,
  70_000, 3e6, 9e8,
];
const time = fc.constantFrom(...TICKS).map((ms) => new Date(ms).toISOString());
const window = fc.tuple(maybe(time), maybe(time)).map(([a, b]) => (a && b && a > b ? [b, a] : [a, b]));

const LONG = 'x'.repeat(300);
const text = fc.constantFrom(
  '',
  'a',
  'ab',
  'b',
  'é',
  '\u{1F600}',
  '\uFFFD',
  'a\0',
  LONG,
  `${LONG}a`,
  `${LONG}b`,
);
const size = fc.integer({ min: -2, max: 4 });
const colour = fc.constantFrom('red', 'green', 'blue');
const OWNERS = ['Owner/0', 'Owner/1', 'Owner/2', 'Owner/3'];
const ownerId = fc.constantFrom(...OWNERS);
const itemId = fc.integer({ min: 0, max: 11 }).map((n) => `item/${n}`);

const item = fc
  .record({
    '@type': fc.constantFrom('Task', 'Task', 'Job', 'Mark', 'Run', 'Run'),
    span: window,
    size: maybe(size),
    label: maybe(text),
    colour: maybe(colour),
    tags: fc.uniqueArray(text, { maxLength: 3 }),
    owner: maybe(ownerId),
    helpers: fc.uniqueArray(ownerId, { maxLength: 2 }),
  })
  .map(({ span: [from, to], ...rest }) => ({
    ...rest,
    from: rest['@type'] === 'Run' ? (from ?? new Date(-9e8).toISOString()) : from,
    to,
  }));

export const world = fc
  .tuple(
    fc.array(maybe(size), { minLength: 4, maxLength: 4 }),
    fc.array(item, { minLength: 12, maxLength: 120, size: 'max' }),
  )
  .map(([sizes, items]) => [
    ...OWNERS.map((id, i) => ({ '@type': 'Owner', '@id': id, size: sizes[i] })),
    ...items.map((each, i) => ({ ...each, '@id': `item/${i}` })),
  ]);

/** An object with one or two of these fields. */
function someOf(fields) {
  const entry = fc.oneof(...Object.entries(fields).map(([name, value]) => value.map((each) => [name, each])));
  return fc.array(entry, { minLength: 1, maxLength: 2 }).map(Object.fromEntries);
}

const equality = (value) => ({
  eq: value,
  ne: value,
  in: fc.array(value, { maxLength: 3 }),
  notIn: fc.array(value, { maxLength: 2 }),
  isNull: fc.boolean(),
});
const ordered = (value) => ({ ...equality(value), gt: value, gte: value, lt: value, lte: value });
const textFilter = someOf({
  ...ordered(text),
  startsWith: text,
  contains: text,
  regex: fc.constantFrom('^a', 'b$', 'x{300}a'),
});
const quantified = (filter) => someOf({ some: filter, every: filter, none: filter });

const operand = fc.oneof(
  { weight: 3, arbitrary: window.map(([start = null, end = null]) => ({ start, end })) },
  fc.record({ at: time }),
  fc.record({ of: itemId }),
  fc.record({ startOf: itemId }),
  fc.record({ endOf: itemId }),
);
const endpoint = someOf({
  before: operand,
  equals: operand,
  after: operand,
  during: operand,
  within: operand,
});
const seconds = fc.constantFrom(0, 0.001, 1, 4, 70).map((n) => `PT${n}S`);

export const relation = fc
  .tuple(fc.constantFrom(...ALL_RELATIONS), operand)
  .map(([name, span]) => ({ [name]: span }));

const when = fc.oneof(
  { weight: 5, arbitrary: relation },
  fc.tuple(relation, relation).map(([a, b]) => ({ ...a, ...b })),
  someOf({
    start: endpoint,
    end: endpoint,
    isNull: fc.boolean(),
    duration: someOf({ eq: seconds, gt: seconds, lte: seconds }),
  }),
);

export const { where } = fc.letrec((tie) => {
  const owner = someOf({
    size: someOf(ordered(size)),
    id: someOf({ eq: ownerId, notIn: fc.array(ownerId) }),
    itemsByOwner: quantified(tie('leaf')),
  });
  const parts = fc.array(tie('where'), { maxLength: 3 });
  return {
    leaf: someOf({ when, size: someOf(ordered(size)), label: textFilter, colour: someOf(equality(colour)) }),
    where: fc.oneof(
      { maxDepth: 3, depthSize: 'small' },
      tie('leaf'),
      fc.record({ when }),
      someOf({
        when,
        from: someOf(ordered(time)),
        to: someOf(ordered(time)),
        id: someOf({ in: fc.array(itemId), ne: itemId }),
        tags: quantified(textFilter),
        owner: fc.oneof(owner, fc.constant({})),
        helpers: quantified(owner),
      }),
      someOf({ when, and: parts, or: parts, not: tie('where') }),
    ),
  };
});

export const orderBy = fc.array(
  fc
    .tuple(
      fc.constantFrom('id', 'from', 'to', 'size', 'label', 'colour', 'owner'),
      fc.constantFrom('ASC', 'DESC'),
    )
    .map(([field, way]) => ({ [field]: way })),
  { maxLength: 2 },
);
