import type { Metrics } from '../metrics.js';
import type { Route } from '../route.js';

export function metricsRoute(metrics: Metrics): Route {
  return {
    methods: ['GET'],
    path: '/metrics',
    scope: 'admin',
    uncounted: true,
    handle: async () => ({
      status: 200,
      headers: { 'content-type': metrics.contentType },
      body: await metrics.text(),
    }),
  };
}
