/** TLS as libpq, PostgreSQL's own client library, sets it up. `pg` would read every `sslmode` as `verify-full`. */
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { badInput, quote } from '../../errors.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];

/** The options that name a file, each with the file in `~/.postgresql` that is used when the option is absent. */
const FILES = {
  sslrootcert: 'root.crt',
  sslcrl: 'root.crl',
  sslcert: 'postgresql.crt',
  sslkey: 'postgresql.key',
};

const TLS_OPTIONS = ['ssl', 'sslmode', 'sslpassword', ...Object.keys(FILES)];

/** The modes that the values of `pg`'s own `ssl` option stand for. Any other value means `verify-full`. */
const SSL_VALUES: Record<string, string> = { '0': 'disable', false: 'disable', 'no-verify': 'require' };

/** How to encrypt a connection, or false for no encryption. */
export type Encryption = ConnectionOptions | false;

export interface TlsPlan {
  /** The URL without its TLS options, which would override the choices below. */
  readonly url: string;
  /** The first choice is tried first. `allow` and `prefer` have a second, for a server that refuses the first. */
  readonly choices: readonly Encryption[];
}

export function planTls(location: string): TlsPlan {
  const [, start, query] = /^([^?#]*)\??([^#]*)/s.exec(location)!;
  const options = new URLSearchParams(query);
  const others = query.split('&').filter((option) => !TLS_OPTIONS.includes(option.split('=')[0]));
  const url = `${start}?${others.join('&')}`;
  const mode = modeOf(options);
  const isUnixSocket = new pg.Client({ connectionString: url, ssl: true }).host.startsWith('/');
  if (mode === 'disable' || isUnixSocket) return { url, choices: [false] };
  const tls = tlsOptions(mode, options);
  return { url, choices: mode === 'allow' ? [false, tls] : mode === 'prefer' ? [tls, false] : [tls] };
}

/**
 * Given a connection error, the TLS setting to retry with. Undefined if the error is not about TLS, or if the plan
 * allows no other setting.
 */
export function choiceAfter(error: unknown, { choices }: TlsPlan): Encryption | undefined {
  if (choices.length === 1 || !(error instanceof Error)) return undefined;
  if (/does not support SSL|pg_hba\.conf.*SSL (on|encryption)/.test(error.message)) return false;
  return /pg_hba\.conf|SSL.* required/.test(error.message) ? choices.find(Boolean) : undefined;
}

function setting(options: URLSearchParams, name: string): string | undefined {
  return options.get(name) || process.env[`PG${name.toUpperCase()}`] || undefined;
}

function modeOf(options: URLSearchParams): string {
  const ssl = options.get('ssl');
  if (ssl && !options.has('sslmode')) return SSL_VALUES[ssl] ?? 'verify-full';
  const usesSystemRoots = setting(options, 'sslrootcert') === 'system';
  const mode = setting(options, 'sslmode') ?? (usesSystemRoots ? 'verify-full' : 'prefer');
  if (usesSystemRoots && mode !== 'verify-full')
    throw badInput(`sslrootcert=system needs sslmode=verify-full, but sslmode is ${quote(mode)}.`);
  if (mode === 'no-verify') return 'require';
  if (!MODES.includes(mode)) throw badInput(`sslmode is ${quote(mode)}. It can be ${MODES.join(', ')}.`);
  return mode;
}

function tlsOptions(mode: string, options: URLSearchParams): ConnectionOptions {
  const ca = setting(options, 'sslrootcert') === 'system' ? undefined : readFile(options, 'sslrootcert');
  if (mode === 'verify-ca' && !ca) {
    throw badInput(
      'sslmode=verify-ca needs the certificate of your authority. Name its file with sslrootcert, ' +
        'or use sslmode=verify-full for a server that a public authority has certified.',
    );
  }
  const cert = readFile(options, 'sslcert');
  return {
    ca,
    crl: ca && readFile(options, 'sslcrl'),
    cert,
    key: cert && readFile(options, 'sslkey'),
    passphrase: options.get('sslpassword') ?? undefined,
    // Given a root certificate, libpq checks the server's against it in every mode. Only verify-full checks the name.
    rejectUnauthorized: mode === 'verify-full' || ca !== undefined,
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
}

function readFile(options: URLSearchParams, name: keyof typeof FILES): Buffer | undefined {
  const named = setting(options, name);
  const path = named ?? join(homedir(), '.postgresql', FILES[name]);
  if (!named && !existsSync(path)) return undefined;
  try {
    return readFileSync(path);
  } catch (error) {
    throw badInput(`The file of ${name} cannot be read: ${(error as Error).message}.`);
  }
}
