import type { Metrics } from '../metrics.js';
import { sendText } from '../respond.js';
import type { Route } from '../route.js';

export function metricsRoute(metrics: Metrics): Route {
  return {
    methods: ['GET'],
    path: '/metrics',
    scope: 'admin',
    uncounted: true,
    handle: async ({ response }) =>
      sendText(response, 200, { 'content-type': metrics.contentType }, await metrics.text()),
  };
}
