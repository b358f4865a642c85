import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { handleProtocols } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import { MeanwhileError } from '../../../errors.js';
import { mountedUrl } from '../../mounting/frameworks.js';
import { errorReply, type Reply } from '../../reply.js';
import { parseUrl } from '../../router.js';
import type { Services } from '../../services.js';
import type { Operations } from '../operations.js';
import { Peer } from './peer.js';
import { Session } from './session.js';

type Upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer) => Promise<void>;

/**
 * Admits a WebSocket by the same rules as a request. A browser cannot send headers, so the token may come in the
 * first message.
 */
export function createUpgrade(services: Services, operations: Operations): Upgrade {
  const { gate, activity, limits, report } = services;
  const sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    handleProtocols,
    // `ws` reads this option as a 32-bit integer.
    maxPayload: Math.min(limits.bodyBytes, 2 ** 31 - 1),
  });

  async function upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    gate.checkSource(request);
    if (!parseUrl(mountedUrl(request)).pathname.endsWith('/graphql'))
      throw new MeanwhileError('NOT_FOUND', 'Only /graphql takes a WebSocket.');
    // Only the token is checked here, because the first message may yet choose among its roles.
    if (request.headers.authorization !== undefined) await gate.identify(request);
    if (socket.destroyed) return;
    let session: Session | undefined;
    const task = activity.start('sockets', { wrapUp: () => session?.drain(), abort: () => socket.destroy() });
    socket.once('close', task.end);
    sockets.handleUpgrade(request, socket, head, (webSocket) => {
      session = new Session(services, operations, new Peer(webSocket, limits), request);
    });
  }

  return (request, socket, head) =>
    upgrade(request, socket, head).catch((error: unknown) => refuse(socket, errorReply(error, report)));
}

function refuse(socket: Duplex, { status, headers: own, body = '' }: Reply<string>): void {
  const headers = { ...own, connection: 'close', 'content-length': Buffer.byteLength(body) };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`, () =>
    socket.destroy(),
  );
}
