import { badInput } from '../errors.js';
import { Meter } from '../graph/read/meter.js';
import { parseSchema } from '../model/parse-schema.js';
import { checkFileOptions } from './check-options.js';
import { Scratch } from './input/scratch.js';
import { listSources } from './input/sources.js';
import { openFiles } from './open-files.js';
import { makePlan } from './plan/make-plan.js';
import { Findings } from './plan/plan.js';
import { startReading } from './reading.js';
import type { FileOptions, ImportOptions, ImportSource } from './types.js';

export type InferOptions = FileOptions & Pick<ImportOptions, 'signal' | 'onProgress'>;

/** The document schema that importing these sources into an empty store would infer, and what there is to say of it. */
export async function inferSchema(
  sources: readonly ImportSource[],
  options: InferOptions = {},
): Promise<{ schema: readonly object[]; notes: readonly string[] }> {
  checkFileOptions(options);
  const reading = startReading(options, new Meter({ signal: options.signal }));
  return Scratch.use(async (scratch) => {
    const { data, notes } = await listSources(sources);
    notes?.forEach(reading.note);
    if (data.length === 0) throw badInput('There are no data files to infer a schema from.');
    const files = await openFiles(data, scratch, reading, parseSchema([]));
    const planned = await makePlan(files, undefined, undefined, new Findings(true), reading);
    return { schema: planned.plan.schema.json, notes: [...reading.notes(), ...planned.notes] };
  });
}
