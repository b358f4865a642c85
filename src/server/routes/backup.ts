import { backup } from '../../graph/maintenance/backup.js';
import { Meter } from '../../graph/read/meter.js';
import { checkParameters } from '../parameters.js';
import { type Reply, streamReply } from '../reply.js';
import type { Call } from '../route.js';

/** A folder store is locked while it is served, so the server is the one that can back it up. */
export async function handle({ graph, url, signal }: Call): Promise<Reply> {
  checkParameters(url, []);
  const snapshot = await graph.read({ meter: new Meter({ signal }) });
  const headers = {
    'content-type': 'application/gzip',
    'content-disposition': `attachment; filename="commit-${snapshot.commit}.backup"`,
    'cache-control': 'no-store',
  };
  return streamReply(headers, backup(snapshot));
}
