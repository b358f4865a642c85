import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bitsNeededBy, searchFor, signatureOf } from '../../../src/graphql/filters/search.js';
import { compilePattern, wordsNeededBy } from '../../../src/values/pattern.js';
import { unlessRefused } from '../../../src/values/unless-refused.js';
import { data, storeWith } from '../../support/api.js';
import { SCHEMA } from '../library.js';

test.each([
  ['cafe', 'Le CAFÉ', true],
  ['CAFÉ', 'cafe\u0301', true],
  ['noir  café', 'Café au lait,\nnoir', true],
  ['café thé', 'Café noir', false],
  ['time', 'Timeouts', true],
  ['strasse', 'Hauptstraße', true],
  ['lodz', 'Łódź', true],
  ['istanbul isik', 'İSTANBUL ışık', true],
  ['οδος', 'ΟΔΌΣ', true],
  ['file abc', 'ﬁle ＡＢＣ', true],
  ['שלום', 'שָׁלוֹם', true],
  ['كتب', 'كَتَبَ', true],
  ['한국', '한국어', true],
  ['하', '한국어', false],
  ['か', 'が', false],
  ['a.c', 'abc', false],
  [' ', 'anything', true],
])('searching for %j in %j gives %s', (query, text, found) => {
  expect(searchFor(query)(text)).toBe(found);
});

test('a search applies to text, to text in a language, and to the items of a collection', async () => {
  const store = await storeWith(SCHEMA, [
    { '@type': 'Book', title: 'Marées d’été', subjects: ['Océan', 'Lune'] },
    { '@type': 'Book', title: 'Winter', blurb: { '@lang': 'fr', '@value': 'Un ÉTÉ perdu' } },
  ]);
  const titles = async (where) =>
    (
      await data(store, `{ books(where: ${where}, orderBy: [{title: ASC}]) { nodes { title } } }`)
    ).books.nodes.map(({ title }) => title[0]);
  expect(await titles('{title: {search: "ETE maree"}}')).toEqual(['M']);
  expect(await titles('{blurb: {search: "ete"}}')).toEqual(['W']);
  expect(await titles('{blurb: {search: "fr"}}')).toEqual([]);
  expect(await titles('{blurb: {search: ""}}')).toEqual(['W']);
  expect(await titles('{subjects: {some: {search: "ocean"}}}')).toEqual(['M']);
  expect(await titles('{subjects: {some: {search: "ocean lune"}}}')).toEqual([]);
});

test('a signature never rules out a match', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aAbéEß sS\tøǅ한하ﬁ'), maxLength: 12 });
  fc.assert(
    fc.property(text, text, text, (before, query, after) => {
      const [whole, needs] = [before + query + after, bitsNeededBy(query)];
      fc.pre(searchFor(query)(whole));
      expect(signatureOf(whole) & needs).toBe(needs);
    }),
    { numRuns: 1000 },
  );
});

test('a count is the same once the columns have signatures', async () => {
  const words = ['Marée', 'hiver', 'LUNE', 'x', 'océan'];
  const titles = Array.from({ length: 125 }, (_, n) => [...n.toString(5)].map((i) => words[i]).join(' '));
  const store = await storeWith(
    SCHEMA,
    titles.map((title) => ({ '@type': 'Book', title })),
  );
  for (const search of ['maree', 'lune ocean', 'x', 'ive', 'soleil', 'maree']) {
    const { books } = await data(store, `{ books(where: {title: {search: "${search}"}}) { totalCount } }`);
    expect(books.totalCount).toBe(titles.filter(searchFor(search)).length);
  }
});

test('a text that matches a pattern has the signature of the words that the pattern needs', () => {
  const pieces = [
    'ab',
    'Ab',
    'abc',
    'c',
    'k',
    '1',
    ' ',
    '.',
    '?',
    '*',
    '+',
    '|',
    '(',
    ')',
    '(?i)',
    '(?:',
    '{0}',
    '{1,2}',
  ];
  const rare = [
    '[ab]',
    '[]ab]',
    '[^]|]',
    '[[:^digit:]ab]',
    '\\(',
    '\\d',
    '\\x61',
    '\\pL',
    '\\Qab\\E',
    '$',
    '{',
    '[(]',
  ];
  const joined = (parts, maxLength) =>
    fc.array(fc.constantFrom(...parts), { maxLength }).map((all) => all.join(''));
  const texts = fc.sample(joined(['ab', 'a', 'b', 'c', 'AB', '\u212a', '1', ' ', '(', ']', '\u0301'], 6), {
    numRuns: 200,
    seed: 1,
  });
  let tried = 0;
  for (const source of fc.sample(joined([...pieces, ...pieces, ...rare], 6), {
    numRuns: 1500,
    seed: Number(process.env.SEED ?? 1),
  })) {
    const [pattern] = unlessRefused(() => compilePattern(source));
    const needs = pattern ? bitsNeededBy(wordsNeededBy(source).join(' ')) : 0;
    for (const text of needs === 0 ? [] : texts.filter((each) => pattern.test(each))) {
      expect(signatureOf(text) & needs, `${source} in ${text}`).toBe(needs);
      tried++;
    }
  }
  expect(tried).toBeGreaterThan(300);
  expect(wordsNeededBy('^flat tyres? .*(rain|snow)$')).toEqual(['flat', 'tyre']);
});
