import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Caller } from '../caller.js';
import { Meter } from '../graph/read/meter.js';
import { requireScope } from './access/caller.js';
import type { Task } from './activity.js';
import { readText, readUpload } from './body.js';
import type { Call } from './route.js';
import type { Services } from './services.js';

export interface Arrival {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly url: URL;
  readonly caller: Caller;
  readonly signal: AbortSignal;
  readonly task: Task;
}

/** The call's functions do not use `this`, so a route may destructure them. */
export function createCall({ graph, limits }: Services, arrival: Arrival): Call {
  const { request, response, url, caller, signal, task } = arrival;
  const meter = new Meter({ signal, timeoutMs: limits.timeMs });
  return {
    request,
    response,
    url,
    graph,
    caller,
    signal,
    meter,
    require: (scope) => requireScope(caller, scope),
    text: () => readText(request, limits),
    upload: () => readUpload(request, limits),
    countAs: task.countAs,
  };
}
