import { MeanwhileError } from '../../errors.js';
import { Meter } from '../../graph/read/meter.js';
import { jsonReply } from '../reply.js';
import type { Route } from '../route.js';

/** A store that cannot be reached or whose disk has failed throws, and so does a server that is draining: both answer 503. */
export const healthRoute: Route = {
  methods: ['GET', 'HEAD'],
  path: '/health',
  scope: undefined,
  async handle({ graph, limits, signal }) {
    const meter = new Meter({ signal, timeoutMs: limits.timeMs });
    // The cause may name the database's address, and this route answers anyone.
    await graph.read({ meter }).catch(() => {
      throw new MeanwhileError('UNAVAILABLE', 'The store cannot be read.');
    });
    await graph.storage.checkWritable?.().catch(() => {
      throw new MeanwhileError(
        'UNAVAILABLE',
        'The store cannot be written: its disk is full, or has failed.',
      );
    });
    return jsonReply({ status: 'ok' });
  },
};
