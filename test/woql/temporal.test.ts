import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { ALL_RELATIONS, naiveAllen, naiveHolds } from '../support/naive-time.js';
import { graphWith, realData } from '../support/stores.js';
import { and, answers, keyed, keysRead, node, optional, sorted, string, v, W } from './support.js';

const related = (left, relation, right) => ({
  '@type': 'TemporalRelation',
  left,
  relation: typeof relation === 'string' ? string(relation) : relation,
  right,
});

const SPEC = realData('../specs/temporal-relations.txt');

describe.skipIf(!existsSync(SPEC))("AllegroGraph's temporal tutorial", () => {
  const text = existsSync(SPEC) ? readFileSync(SPEC, 'utf8') : '';
  const queries = [...text.matchAll(/^> \(select0(?:-distinct)? ?\(([^)]*)\)\n\(([^)]*)\)([^]*?)\nt$/gm)];

  let graph;
  beforeAll(async () => {
    const documents = {};
    for (const [, name, property, point, day] of text.matchAll(
      /^\(add-triple !ex:(\w+) !t:(\w+) (?:!ex:(\w+)|.*"(.*)")/gm,
    )) {
      documents[name] = {
        '@id': name,
        '@type': day ? 'Point' : 'Interval',
        ...documents[name],
        [property]: point ?? day,
      };
    }
    const schema = [
      { '@type': '@context', '@metadata': { timeZone: 'America/Los_Angeles' } },
      { '@type': 'Class', '@id': 'Point', time: 'xsd:dateTime' },
      { '@type': 'Class', '@id': 'Interval', startpoint: 'Point', endpoint: 'Point' },
    ];
    graph = await graphWith(schema, Object.values(documents));
  });

  const value = (word) =>
    word[0] === '?' ? v(word.slice(1)) : word[0] === '!' ? node(word.slice(4)) : string(JSON.parse(word));
  const time = (word) => ({ time: value(word) });
  const PROPERTIES = { '!t:time': 'of', '!t:starttime': 'start_of', '!t:endtime': 'end_of' };
  const NAMES = {
    simultaneous: 'equals',
    cotemporal: 'equals',
    ends: 'finishes',
    starttime: 'started_by',
    endtime: 'finished_by',
    '': 'equals',
  };

  /** A functor's name says what its arguments are, and how they are related. */
  function translate(functor, words) {
    const [, first, middle, last] = /^(point|interval|datetime)-?(.*?)-?(interval|datetimes?|value)?$/.exec(
      functor,
    );
    const relation = NAMES[middle] ?? middle.replace('-', '_');
    const classes = [];
    const document = (kind, form = 'of') => {
      const word = words.shift();
      classes.push(W.isa(value(word), kind === 'point' ? 'Point' : 'Interval'));
      return { [form]: value(word) };
    };
    const sides = [];
    if (first === 'datetime') {
      while (words.length > 0) {
        const word = words.shift();
        sides.push(
          word in PROPERTIES
            ? document(word === '!t:time' ? 'point' : 'interval', PROPERTIES[word])
            : time(word),
        );
      }
    } else {
      sides.push(document(first));
      if (last === 'datetimes') sides.push({ time: string(words.map((word) => JSON.parse(word)).join('/')) });
      else
        sides.push(last === 'datetime' || middle.endsWith('time') ? time(words[0]) : document(last ?? first));
    }
    const each = relation === 'increasing' ? 'before' : relation;
    return and(...classes, ...sides.slice(1).map((side, i) => related(sides[i], each, side)));
  }

  /** A time is printed with its offset, or as seconds since 1900. */
  function readCell(cell) {
    const at =
      cell[0] === '"' ? Date.parse(JSON.parse(cell)) : (Number(cell.slice(1, -1)) - 2_208_988_800) * 1000;
    return Number.isNaN(at) ? cell.slice(1, -1) : new Date(at).toISOString().replace('.000', '');
  }

  /** The two answers that the tutorial cuts short go on with these. */
  const REST = { 'datetime-before': ['i38', 'i45', 'i48', 'i58'], 'datetime-before-value': ['i38'] };

  it('has all of its queries asked', () => expect(queries).toHaveLength(text.match(/^> \(select0/gm).length));

  it.each(queries.map(([, selected, goal, printed]) => [goal, selected, printed]))(
    '%s',
    async (goal, selected, printed) => {
      const [functor, ...words] = goal.split(' ');
      const variables = selected.split(' ').map((name) => name.slice(1).replace('dt', 'upi'));
      const query = {
        '@type': 'Select',
        variables,
        query: { '@type': 'Distinct', variables, query: translate(functor, words) },
      };
      const rows = [...printed.matchAll(/\(((?:[{"][^(){}"]+[}"] ?)+)\)/g)].map(([, row]) =>
        row.split(' ').map(readCell),
      );
      const expected = rows.map((row) => (row.length === 1 ? row[0] : row));
      if (printed.includes('...')) expected.push(...REST[functor]);
      // One query selects a variable that it never binds.
      expect(await answers(graph, query)).toEqual(printed.includes('nil') ? [null] : sorted(expected));
    },
  );
});

describe('TemporalRelation', () => {
  const SCHEMA = ['Stay', 'Other'].map((name) => ({
    '@type': 'Class',
    '@id': name,
    '@key': keyed('k'),
    k: 'xsd:int',
    starttime: optional('xsd:dateTime'),
    endtime: optional('xsd:dateTime'),
  }));
  const iso = (hour) =>
    Number.isFinite(hour) ? new Date(hour * 3_600_000).toISOString().replace('.000', '') : null;
  const stay = ([start, end], k, type = 'Stay') => ({
    '@type': type,
    k,
    starttime: iso(start),
    endtime: iso(end),
  });
  const snake = (relation) => relation.replace('By', '_by');

  it('agrees with the definitions for every relation and every kind of side', async () => {
    const ends = [-Infinity, 1, 2, 3, Infinity];
    const spans = ends.flatMap((a) =>
      ends.filter((b) => a <= b && [a, b].some(Number.isFinite)).map((b) => [a, b]),
    );
    const graph = await graphWith(SCHEMA, [...spans.map((span, k) => stay(span, k)), stay([], 99)]);
    const PARTS = { of: (span) => span, start_of: ([a]) => [a, a], end_of: ([, b]) => [b, b] };
    const form = fc.constantFrom(...Object.keys(PARTS));
    const property = fc.asyncProperty(
      form,
      fc.constantFrom(...ALL_RELATIONS),
      form,
      fc.constantFrom('a', 'b'),
      async (left, relation, right, second) => {
        const pairs = spans.flatMap((a, i) =>
          spans.flatMap((b, j) =>
            (second === 'b' || i === j) && naiveHolds(PARTS[left](a), relation, PARTS[right](b))
              ? [[`Stay/${i}`, `Stay/${j}`]]
              : [],
          ),
        );
        const query = related({ [left]: v('a') }, snake(relation), { [right]: v(second) });
        expect(await answers(graph, query)).toEqual(sorted(second === 'b' ? pairs : pairs.map(([a]) => a)));
        if (second === 'a') return;
        const fixed = related({ [left]: v('a') }, snake(relation), { [right]: node('Stay/4') });
        expect(await answers(graph, fixed)).toEqual(
          sorted(pairs.filter(([, b]) => b === 'Stay/4').map(([a]) => a)),
        );
      },
    );
    await fc.assert(property, { numRuns: 300 });

    const classified = spans.map((span, k) => [snake(naiveAllen(span, spans[4])), `Stay/${k}`]);
    expect(await answers(graph, related(v('a'), v('r'), node('Stay/4')))).toEqual(sorted(classified));
  });

  it('takes a time from another clause, even one at which nothing starts or ends', async () => {
    const graph = await graphWith(SCHEMA, [stay([1, 5], 0)]);
    const clauses = [
      related(node('Stay/0'), 'contains', { time: v('t') }),
      W.member(
        'v:t',
        [iso(3), iso(7)].map((at) => W.datetime(at)),
      ),
    ];
    expect(await answers(graph, and(...clauses))).toEqual([iso(3)]);
    expect(await answers(graph, and(...clauses.toReversed()))).toEqual([iso(3)]);
  });

  it('reads only the time index of the class that is asked for', async () => {
    const many = (type) =>
      Array.from({ length: 2000 }, (_, k) => stay(type === 'Stay' ? [k, k + 2] : [1000, 1001], k, type));
    const graph = await graphWith(SCHEMA, [...many('Stay'), ...many('Other')]);
    const query = and(W.isa('v:a', 'Stay'), related(v('a'), 'intersects', node('Stay/1000')));
    expect(await answers(graph, query)).toEqual(['Stay/1000', 'Stay/1001', 'Stay/999']);
    expect(await keysRead(graph, query)).toBeLessThan(40);
  });
});
