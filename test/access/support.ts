import { expect } from 'vitest';
import { checkRules } from '../../src/graphql/access/check-rules.js';
import { parseSchema } from '../../src/model/parse-schema.js';
import { storeWith } from '../support/api.js';

export const optional = (type) => ({ '@type': 'Optional', '@class': type });
const keyed = (field) => ({ '@type': 'Lexical', '@fields': [field] });

export const claim = (path) => ({ $claim: path });
export const OWN = { owner: { id: { eq: claim('sub') } } };
export const ADA = { role: 'member', sub: 'ada', teams: ['red'] };
export const BOB = { role: 'member', sub: 'bob', teams: ['blue'] };

/** `access` has each class's rules, by role. */
export function schemaWith(access, more = {}) {
  const define = (name, definition, metadata = {}) => ({
    '@type': 'Class',
    '@id': name,
    '@metadata': { ...metadata, ...(access[name] && { access: access[name] }) },
    ...definition,
  });
  return [
    define('Person', {
      '@key': keyed('name'),
      name: 'xsd:string',
      team: 'xsd:string',
      salary: optional('xsd:int'),
    }),
    define('Room', {
      '@key': keyed('name'),
      name: 'xsd:string',
      open: 'xsd:boolean',
      floor: optional('xsd:int'),
    }),
    define('Note', { '@subdocument': [], text: 'xsd:string' }),
    define(
      'Booking',
      {
        owner: 'Person',
        room: 'Room',
        spare: optional('Room'),
        guests: { '@type': 'Set', '@class': 'Person' },
        speakers: { '@type': 'List', '@class': 'Person' },
        note: optional('Note'),
        title: 'xsd:string',
        approved: 'xsd:boolean',
        cost: optional('xsd:int'),
        start: 'xsd:dateTime',
        end: 'xsd:dateTime',
      },
      { temporal: { start: 'start', end: 'end' }, ...more },
    ),
    define('Workshop', { '@inherits': 'Booking', seats: optional('xsd:int') }),
    define('Audit', { '@key': keyed('entry'), entry: 'xsd:string', booking: optional('Booking') }),
  ];
}

export const hour = (n) => new Date(Date.UTC(2025, 0, 1, n)).toISOString().replace('.000', '');

export const booking = (id, owner, from, more = {}) => ({
  '@type': 'Booking',
  '@id': `Booking/${id}`,
  owner,
  room: 'A',
  speakers: [],
  title: `${owner}'s`,
  approved: false,
  cost: 10,
  start: hour(from),
  end: hour(from + 2),
  ...more,
});

export const RULES = {
  Person: { member: { read: { where: { team: { in: claim('teams') } }, hide: ['salary'] } } },
  Room: {
    member: { read: { where: { open: { eq: true } }, history: true }, write: { only: ['delete'] } },
    anonymous: { read: { where: { open: { eq: true } } } },
  },
  Booking: {
    member: {
      read: { where: OWN, hide: ['cost'], history: true },
      write: { where: { approved: { eq: false } }, set: { owner: claim('sub') } },
    },
  },
};

export const DOCUMENTS = [
  { '@type': 'Person', name: 'ada', team: 'red', salary: 1 },
  { '@type': 'Person', name: 'bob', team: 'blue', salary: 2 },
  { '@type': 'Room', name: 'A', open: true },
  { '@type': 'Room', name: 'B', open: true },
  { '@type': 'Room', name: 'Vault', open: false },
  booking('a1', 'ada', 0, { spare: 'Vault', speakers: ['bob', 'ada'], note: { text: 'mine' } }),
  booking('a2', 'ada', 4, { approved: true }),
  booking('b1', 'bob', 8, { room: 'B', note: { text: 'theirs' } }),
];

export async function ruledStore(access = RULES, documents = DOCUMENTS) {
  const store = await storeWith(schemaWith(access, { noOverlap: [['room']] }), documents);
  // The check builds a GraphQL schema, which the store's own queries then reuse.
  checkRules(store.graph.schema, parseSchema([]));
  return store;
}

export async function dataAs(store, claims, query) {
  const { data, errors } = await store.query(query, claims && { claims });
  expect(errors, query).toBeUndefined();
  return data;
}

export async function failureAs(store, claims, query, extensions = undefined) {
  const { errors } = await store.query(query, { ...(claims && { claims }), extensions });
  expect(errors, query).toBeDefined();
  return { message: errors[0].message, ...errors[0].extensions };
}
