import { SCHEMA_OPTIONS, type SchemaOptions } from '../graphql/schema/schema-options.js';
import type { Limits } from '../limits.js';
import type { OptionKinds } from '../options.js';

/** With any of `token`, `jwtSecret` and `jwksUrl`, every request for data needs a bearer token, or a rule for `anonymous`. */
export interface AuthOptions {
  /** A token that has every scope. */
  readonly token?: string;
  /** Takes JWTs that are signed with this secret: HS256, HS384 or HS512. It has 32 bytes or more. */
  readonly jwtSecret?: string;
  /** Takes JWTs that are signed with a key of the set at this URL. It needs `jwtIssuer`. */
  readonly jwksUrl?: string;
  /** The `iss` that a JWT must have. */
  readonly jwtIssuer?: string;
  /** The `aud` that a JWT must have, or its `client_id` if it has no `aud`. Without it, any `aud` is refused. */
  readonly jwtAudience?: string;
  /** The claim that names a caller's roles under access rules, or a dotted path to it. `role` by default. */
  readonly jwtRoleClaim?: string;
}

/** A pino logger fits this type. */
export type Logger = Record<'debug' | 'info' | 'warn' | 'error', (fields: object, message: string) => void>;

/**
 * A plugin of Yoga or Envelop. This is not Yoga's own type, whose declarations compile only with `skipLibCheck`. For
 * typed hooks, declare the plugin with that type.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- lets a hook that is written in place use its payload
type Plugin = object | Readonly<Record<`on${string}`, (payload: any) => unknown>>;

export interface HandlerOptions extends SchemaOptions {
  /** Without it, only callers on this machine are let in. They need no token, unless access rules ask for one. */
  readonly auth?: AuthOptions;
  /** Without `auth`, lets callers on other machines in too. A caller then needs the admin token for the scope `admin`. */
  readonly allowAnonymous?: boolean;
  /** Names that the `Host` header may have, besides localhost. `*` is any, which is the default with `auth`. */
  readonly allowedHosts?: readonly string[];
  /** Origins whose pages may call the server, besides its own and localhost. `*` is any. */
  readonly allowedOrigins?: readonly string[];
  /** Refuses every write, whatever the caller's scopes. */
  readonly readOnly?: boolean;
  /** A duration, such as `P90D`. History that is older is pruned, for good, while the server runs. */
  readonly keepHistory?: string;
  readonly limits?: Partial<Limits>;
  /** How many threads may run queries over HTTP on a folder store, this one included. 1 by default. */
  readonly threads?: number;
  /** By default, warnings and errors go to standard error as lines of JSON. */
  readonly logger?: Logger;
  /** What GraphiQL opens on. */
  readonly sampleQuery?: string;
  /** Yoga's or Envelop's. They see every operation, over HTTP and WebSockets. */
  readonly plugins?: readonly Plugin[];
  /** A persisted-query manifest, or its path. Only a token with `admin` may then run anything else. */
  readonly trustedDocuments?: string | object;
}

export interface ServeOptions extends HandlerOptions {
  /** 4000 by default. 0 takes any that is free. */
  readonly port?: number;
  /** 127.0.0.1 by default. Any that is not loopback needs `auth` or `allowAnonymous`. */
  readonly host?: string;
  /** The path of a module whose default export has more options. Query threads load their `resolvers` from it. */
  readonly config?: string;
}

const AUTH_OPTIONS: OptionKinds<AuthOptions> = {
  token: 'string',
  jwtSecret: 'string',
  jwksUrl: 'string',
  jwtIssuer: 'string',
  jwtAudience: 'string',
  jwtRoleClaim: 'string',
};

export const HANDLER_OPTIONS: OptionKinds<HandlerOptions> = {
  ...SCHEMA_OPTIONS,
  auth: AUTH_OPTIONS,
  allowAnonymous: 'boolean',
  allowedHosts: 'strings',
  allowedOrigins: 'strings',
  readOnly: 'boolean',
  keepHistory: 'string',
  limits: 'object',
  threads: 'any',
  logger: 'logger',
  sampleQuery: 'string',
  plugins: 'list',
  trustedDocuments: 'any',
};

export const SERVE_OPTIONS: OptionKinds<ServeOptions> = {
  ...HANDLER_OPTIONS,
  port: 'port',
  host: 'string',
  config: 'string',
};
