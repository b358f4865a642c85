// Checks that every valid schema that a test file has made also goes to SDL and back unchanged.
import { afterAll, expect } from 'vitest';
import { Schema } from '../../src/model/schema.js';

const made = new Set<string>();

// A built module cannot be mocked, so this watches the constructor set the schema's `json`.
Object.defineProperty(Schema.prototype, 'json', {
  configurable: true,
  set(value) {
    if (value.length > 0) made.add(JSON.stringify(value));
    Object.defineProperty(this, 'json', { value, enumerable: true });
  },
});

afterAll(async () => {
  if (made.size === 0) return;
  const { parseSchema } = await import('../../src/model/parse-schema.js');
  const { printSdl } = await import('../../src/model/sdl/print-sdl.js');
  const { readSdl } = await import('../../src/model/sdl/read-sdl.js');
  for (const json of [...made].map((text) => JSON.parse(text))) {
    try {
      parseSchema(json);
    } catch {
      continue;
    }
    expect(readSdl(printSdl(json), 'schema.graphql').json).toEqual(json);
  }
});
