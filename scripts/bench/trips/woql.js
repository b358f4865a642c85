// Joins and counts in WOQL. Each has the form of the questions in dashboards.js, but its request is `{woql}`.
import { DAY, EPOCH, iso } from '../data.js';
import { below, CITIES, cityName, KINDS, pick } from './data.js';

const term = (value) => (typeof value === 'string' ? { variable: value } : value);
const typed = (type, value) => ({ data: { '@type': `xsd:${type}`, '@value': value } });
const triple = (subject, name, object) => ({
  '@type': 'Triple',
  subject: term(subject),
  predicate: { node: name },
  object: term(object),
});
const starting = (trip, { from, to }) => ({
  ...triple(trip, 'startAt', `${trip}Start`),
  '@type': 'TripleSlice',
  low: typed('dateTime', from),
  high: typed('dateTime', to),
});
const compare = (type, left, right) => ({ '@type': type, left: term(left), right: term(right) });
const ofKind = (trip, { kind }) => triple(trip, 'kind', { node: `@schema:Kind/${kind}` });
const all = (and) => ({ '@type': 'And', and });
const counting = (clauses) => ({
  ours: (values) => ({ woql: { '@type': 'Count', count: term('n'), query: all(clauses(values)) } }),
  rows: ([{ n }]) => [[n['@value']]],
});
const window = ({ from, to }) => `(SELECT * FROM trips WHERE start_at >= '${from}' AND start_at < '${to}')`;

export function woqlJoins({ seconds }) {
  const within = (days) => (random) => {
    const from = EPOCH + below(random, seconds - days * DAY);
    const [kind, city] = [pick(random, KINDS), cityName(below(random, CITIES))];
    return { from: iso(from), to: iso(from + days * DAY), kind, city, fare: (20 + random() * 60).toFixed(2) };
  };
  const sameRider = (values) =>
    ['a', 'b'].flatMap((trip) => [starting(trip, values), triple(trip, 'rider', 'rider')]);
  const pairs = (values, more = '') =>
    `SELECT count(*) FROM ${window(values)} a JOIN ${window(values)} b ON a.rider = b.rider ${more}`;
  return [
    {
      name: 'a slice of a quarter and two triples, counted',
      draw: within(91),
      ...counting((values) => [
        starting('trip', values),
        ofKind('trip', values),
        triple('trip', 'fare', 'fare'),
        compare('Greater', 'fare', typed('decimal', values.fare)),
      ]),
      sql: (values, { label }) =>
        `SELECT count(*) FROM ${window(values)} WHERE kind = ${label('kind', values.kind)} AND fare > ${values.fare}`,
    },
    {
      name: 'a quarter through a link, counted',
      draw: within(91),
      ...counting((values) => [
        starting('trip', values),
        triple('trip', 'station', 'station'),
        triple('station', 'city', typed('string', values.city)),
      ]),
      sql: (values) =>
        `SELECT count(*) FROM ${window(values)} JOIN stations s ON station = s.code WHERE city = '${values.city}'`,
    },
    {
      name: "pairs of a month's trips by one rider, counted",
      draw: within(30),
      ...counting(sameRider),
      sql: (values) => pairs(values),
    },
    {
      name: "the same for a week's, each pair once",
      draw: within(7),
      ...counting((values) => [...sameRider(values), compare('Less', 'aStart', 'bStart')]),
      sql: (values) => pairs(values, 'AND a.start_at < b.start_at'),
    },
    {
      name: 'the same where they intersect',
      draw: within(7),
      ...counting((values) => [
        ...sameRider(values),
        { ...compare('TemporalRelation', 'a', 'b'), relation: typed('string', 'intersects') },
      ]),
      sql: (values) => pairs(values, 'AND a.start_at < b.end_at AND b.start_at < a.end_at'),
    },
    {
      name: "a day's trips of one kind, with their stations' names",
      draw: within(1),
      ours: (values) => ({
        woql: {
          '@type': 'Select',
          variables: ['code', 'name'],
          query: all([
            starting('trip', values),
            ofKind('trip', values),
            triple('trip', 'code', 'code'),
            triple('trip', 'station', 'station'),
            triple('station', 'name', 'name'),
          ]),
        },
      }),
      rows: (bindings) => bindings.map(({ code, name }) => [code['@value'], name['@value']]),
      sql: (values, { label }) =>
        `SELECT t.code, name FROM ${window(values)} t JOIN stations s ON station = s.code WHERE kind = ${label('kind', values.kind)}`,
    },
  ];
}
