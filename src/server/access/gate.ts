import { isIP } from 'node:net';
import { actingAs, type Caller, ROLE_HEADER } from '../../caller.js';
import { forbidden, quote } from '../../errors.js';
import type { RequestHead } from '../connection.js';
import type { HandlerOptions, Logger } from '../options.js';
import { hostName, isLoopback, readHost, readOrigin } from './addresses.js';
import { isFromOtherOrigin, signOfProxy } from './source.js';
import { Tokens } from './tokens.js';

/** What a WebSocket may send in its first message, since a browser cannot give it headers. */
export interface Credentials {
  readonly authorization?: string;
  readonly role?: string;
}

/** Decides where a request may come from, and who made it. */
export class Gate {
  readonly tokens: Tokens;
  /** Whether only this machine may connect. */
  readonly isLocal: boolean;
  private readonly hosts: ReadonlySet<string>;
  private readonly origins: ReadonlySet<string>;

  constructor(options: HandlerOptions, logger: Logger) {
    this.tokens = new Tokens(options.auth ?? {}, options.readOnly ?? false, logger);
    this.isLocal = !this.tokens.areRequired && !options.allowAnonymous;
    this.hosts = new Set((options.allowedHosts ?? (this.tokens.areRequired ? ['*'] : [])).map(readHost));
    this.origins = new Set(options.allowedOrigins?.map(readOrigin));
  }

  /** Identifies the caller of a request that has passed `checkSource`. */
  async identify(request: RequestHead, sent: Credentials = {}): Promise<Caller> {
    const { headers } = request;
    // Erasing history, changing the schema and taking a backup need a token from anyone who may not own this machine.
    // Once other machines are let in, a proxy can make any request look local.
    const openScope = this.isLocal && !isFromOtherOrigin(request) ? 'admin' : 'write';
    const caller = await this.tokens.identify(sent.authorization ?? headers.authorization, openScope);
    return actingAs(caller, sent.role ?? headers[ROLE_HEADER.toLowerCase()]?.toString());
  }

  /** Throws FORBIDDEN if the client's address, the `Host` or the `Origin` is not allowed. */
  checkSource(request: RequestHead): void {
    const { host = '', origin } = request.headers;
    if (this.isLocal) checkLocal(request);
    if (!this.allowsHost(host))
      throw forbidden(`The host ${quote(host)} is not allowed. Add it with --allow-host.`);
    if (origin !== undefined && !this.allowsOrigin(origin, host))
      throw forbidden(`The origin ${quote(origin)} is not allowed. Add it with --allow-origin.`);
  }

  /**
   * Guards against DNS rebinding: any site can point its own name at this server, and so share its origin. An IP
   * address cannot be used in that way.
   */
  private allowsHost(header: string): boolean {
    if (this.hosts.has('*')) return true;
    const name = hostName(header);
    if (name === undefined) return false;
    if (isLoopback(name) || this.hosts.has(name)) return true;
    return !this.isLocal && isIP(name.replace(/^\[|\]$/g, '')) !== 0;
  }

  private allowsOrigin(origin: string, host: string): boolean {
    if (this.origins.has('*') || this.origins.has(origin)) return true;
    const url = URL.parse(origin);
    return url !== null && (isLoopback(url.hostname) || url.host === host.toLowerCase());
  }
}

function checkLocal(request: RequestHead): void {
  if (!request.socket)
    throw forbidden(
      'A fetch Request does not say where its caller is. Give the handler "auth" or "allowAnonymous".',
    );
  const refusal = 'With no authentication, this server answers only its own machine';
  const { remoteAddress } = request.socket;
  // A Unix socket has no address.
  if (remoteAddress !== undefined && !isLoopback(remoteAddress)) throw forbidden(`${refusal}.`);
  const sign = signOfProxy(request);
  if (sign !== undefined)
    throw forbidden(
      `${refusal}, and ${sign} suggests that a proxy forwarded this request. Configure a token, or pass --allow-anonymous.`,
    );
}
