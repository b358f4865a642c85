import { afterAll, expect, vi } from 'vitest';

const parsed = vi.hoisted(() => new Set<string>());

vi.mock('../../src/model/parse-schema.js', async (original) => {
  const module = await original();
  const parseSchema = (json, locate) => {
    const schema = module.parseSchema(json, locate);
    if (json.length > 0) parsed.add(JSON.stringify(schema.json));
    return schema;
  };
  return { ...module, parseSchema };
});

afterAll(async () => {
  const { printSdl } = await import('../../src/model/sdl/print-sdl.js');
  const { readSdl } = await import('../../src/model/sdl/read-sdl.js');
  const schemas = [...parsed].map((text) => JSON.parse(text));
  for (const json of schemas) expect(readSdl(printSdl(json), 'schema.graphql').json).toEqual(json);
  console.log(`${schemas.length} schemas went to SDL and back.`);
});
