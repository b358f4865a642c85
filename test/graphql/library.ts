import { storeWith } from '../support/api.js';

export const optional = (type) => ({ '@type': 'Optional', '@class': type });

/** A small lending library that uses most of the schema language. */
export const SCHEMA = [
  { '@type': 'Enum', '@id': 'Format', '@value': ['paper', 'e-book'] },
  {
    '@type': 'Class',
    '@id': 'Member',
    '@key': { '@type': 'Lexical', '@fields': ['card'] },
    card: 'xsd:string',
    name: 'xsd:string',
    contact: optional('Contact'),
  },
  {
    '@type': 'TaggedUnion',
    '@id': 'Contact',
    '@subdocument': [],
    email: 'xsd:string',
    address: 'Address',
    unlisted: 'sys:Unit',
  },
  { '@type': 'Class', '@id': 'Address', '@subdocument': [], city: 'xsd:string' },
  {
    '@type': 'Class',
    '@id': 'Book',
    title: 'xsd:string',
    format: optional('Format'),
    price: optional('xsd:decimal'),
    copies: optional('xsd:integer'),
    subjects: { '@type': 'Set', '@class': 'xsd:string' },
    queue: { '@type': 'List', '@class': 'Member' },
    fans: { '@type': 'Set', '@class': 'Member' },
    shelves: { '@type': 'Array', '@class': 'xsd:int', '@dimensions': 2 },
    blurb: optional('rdf:langString'),
    extra: optional('sys:JSON'),
    notes: { '@type': 'List', '@class': 'Note' },
  },
  { '@type': 'Class', '@id': 'Atlas', '@inherits': 'Book', maps: 'xsd:int' },
  { '@type': 'Class', '@id': 'Note', '@subdocument': [], '@abstract': [] },
  { '@type': 'Class', '@id': 'Damage', '@inherits': 'Note', page: 'xsd:int' },
  { '@type': 'Class', '@id': 'Gift', '@inherits': 'Note', from: 'Member' },
  { '@type': 'Class', '@id': 'Visit', '@metadata': { temporal: { at: 'at' } }, at: 'xsd:dateTime' },
  {
    '@type': 'Class',
    '@id': 'Loan',
    '@metadata': { temporal: { start: 'out', end: 'back' } },
    member: 'Member',
    out: 'Visit',
    back: optional('Visit'),
  },
];

export const DOCUMENTS = [
  { '@type': 'Member', card: 'm1', name: 'first' },
  { '@type': 'Member', card: 'm2', name: 'second' },
  { '@type': 'Book', '@id': 'b1', title: 'Tides' },
  { '@type': 'Atlas', '@id': 'a1', title: 'Coasts', maps: 12 },
  { '@type': 'Visit', '@id': 'v1', at: '2025-01-01T10:00:00Z' },
  { '@type': 'Visit', '@id': 'v2', at: '2025-01-08T10:00:00Z' },
  { '@type': 'Loan', '@id': 'l1', member: 'Member/m1', out: 'v1', back: 'v2' },
];

/** At commit 1. */
export const library = () => storeWith(SCHEMA, DOCUMENTS);
