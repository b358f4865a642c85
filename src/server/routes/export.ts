import { badInput, quote } from '../../errors.js';
import { type ExportFormat, exportGraph } from '../../formats/export.js';
import { MEDIA_TYPES } from '../../formats/media-types.js';
import { parseAsOf, snapshotAsOf } from '../../graph/history/as-of.js';
import { Meter } from '../../graph/read/meter.js';
import { type Reply, streamReply } from '../reply.js';
import type { Call } from '../route.js';

const PARAMETERS = ['format', 'class', 'asOf'];

export async function handle({ graph, url: { searchParams }, signal }: Call): Promise<Reply> {
  const unknown = [...searchParams.keys()].find((name) => !PARAMETERS.includes(name));
  if (unknown !== undefined)
    throw badInput(`There is no parameter ${quote(unknown)}. Use: ${PARAMETERS.join(', ')}.`);
  const { format = 'jsonl', class: className, asOf } = Object.fromEntries(searchParams);
  const snapshot = await snapshotAsOf(await graph.read({ meter: new Meter({ signal }) }), parseAsOf(asOf));
  const body = exportGraph(snapshot, { format: format as ExportFormat, className });
  const headers = {
    'content-type': `${MEDIA_TYPES[format as ExportFormat]}; charset=utf-8`,
    'cache-control': 'no-store',
    'meanwhile-commit': snapshot.commit,
  };
  return streamReply(headers, body);
}
