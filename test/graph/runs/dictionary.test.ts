import { expect, test } from 'vitest';
import { Dictionary } from '../../../src/graph/columns/dictionary.js';

test('long texts of one length that differ in one place have codes of their own', () => {
  const texts = ['a', 'b', 'é'].map((letter) => `${'x'.repeat(10_000)}${letter}${'x'.repeat(10_000)}`);
  const dictionary = new Dictionary([null, texts[0]]);
  expect([...texts, ...texts].map((text) => dictionary.codeOf(text))).toEqual([1, 2, 3, 1, 2, 3]);
  expect(dictionary.pop()).toBe(texts[2]);
  expect(texts.map((text) => dictionary.find(text))).toEqual([1, 2, undefined]);
});
