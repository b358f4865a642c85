import { type ExportFormat, exportGraph } from '../../formats/export.js';
import { MEDIA_TYPES } from '../../formats/media-types.js';
import { parseAsOf, snapshotAsOf } from '../../graph/history/as-of.js';
import { Meter } from '../../graph/read/meter.js';
import { checkParameters } from '../parameters.js';
import { type Reply, streamReply } from '../reply.js';
import type { Call } from '../route.js';

export async function handle({ graph, url, signal }: Call): Promise<Reply> {
  checkParameters(url, ['format', 'class', 'asOf']);
  const { format = 'jsonl', class: className, asOf } = Object.fromEntries(url.searchParams);
  const snapshot = await snapshotAsOf(await graph.read({ meter: new Meter({ signal }) }), parseAsOf(asOf));
  const body = exportGraph(snapshot, { format: format as ExportFormat, className });
  const headers = {
    'content-type': `${MEDIA_TYPES[format as ExportFormat]}; charset=utf-8`,
    'cache-control': 'no-store',
    'meanwhile-commit': snapshot.commit,
  };
  return streamReply(headers, body);
}
