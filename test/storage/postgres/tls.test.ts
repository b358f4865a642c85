import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { openStorage } from '../../../src/storage/open-storage.js';
import { hasPostgres, newCluster, sql } from '../../support/postgres.js';
import { tempFolder } from '../../support/stores.js';

/** A self-signed certificate for `localhost`, which is not valid for 127.0.0.1. */
function certificate() {
  const folder = tempFolder();
  const [path, keyPath] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=localhost';
  execFileSync('openssl', [...request.split(' '), '-out', path, '-keyout', keyPath], { stdio: 'ignore' });
  return { path, cert: readFileSync(path), key: readFileSync(keyPath) };
}

describe.skipIf(!hasPostgres)('sslmode', () => {
  let cluster, own, other;
  let connections = 0;
  beforeAll(async () => {
    [own, other] = [certificate(), certificate()];
    cluster = await (await newCluster()).useTls(own);
  });
  afterEach(() => vi.unstubAllEnvs());

  /** `tls` or `plain`, as the server sees the connections, or why there were none. */
  async function outcome(options, { host = '127.0.0.1', observer = 'sslmode=disable' } = {}) {
    const name = `store${++connections}`;
    const query = options.replace('OWN', own.path).replace('OTHER', other.path);
    const url = `${cluster.url().replace('127.0.0.1', host)}?${query}&application_name=${name}`;
    const storage = await openStorage(url, { create: true }).catch((error) => error);
    if (storage instanceof Error) return storage.message;
    await storage.write(['k', 'v'], { sync: true });
    const rows = await sql(
      `${cluster.url()}?${observer}`,
      'SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = $1',
      [name],
    );
    await storage.close();
    return rows.map(({ ssl }) => (ssl ? 'tls' : 'plain')).join();
  }

  test.each([
    ['', /^tls$/],
    ['sslmode=disable', /^plain$/],
    ['sslmode=allow', /^plain$/],
    ['sslmode=prefer', /^tls$/],
    ['sslmode=require', /^tls$/],
    ['sslmode=require&sslrootcert=OWN', /^tls$/],
    ['sslmode=require&sslrootcert=OTHER', /self.signed/],
    ['sslmode=verify-ca&sslrootcert=OWN', /^tls$/],
    ['sslmode=verify-ca&sslrootcert=OTHER', /self.signed/],
    ['sslmode=verify-ca', /needs the certificate of your authority/],
    ['sslmode=verify-full&sslrootcert=OWN', /does not match/],
    ['sslmode=verify-full', /self.signed/],
    ['sslrootcert=system', /self.signed/],
    ['sslmode=require&sslrootcert=system', /needs sslmode=verify-full/],
    ['sslmode=verify-ca&sslrootcert=absent.pem', /sslrootcert cannot be read/],
    ['sslmode=required', /sslmode is "required"\. It can be/],
    ['ssl=true', /self.signed/],
  ])('"%s" gives %s', async (options, expected) => expect(await outcome(options)).toMatch(expected));

  test('verify-full takes the name on the certificate', async () =>
    expect(await outcome('sslmode=verify-full&sslrootcert=OWN', { host: 'localhost' })).toBe('tls'));

  test("comes from libpq's variables and files, unless the URL says otherwise", async () => {
    vi.stubEnv('PGSSLMODE', 'verify-ca');
    vi.stubEnv('HOME', tempFolder());
    mkdirSync(join(process.env.HOME, '.postgresql'));
    copyFileSync(own.path, join(process.env.HOME, '.postgresql/root.crt'));
    expect(await outcome('')).toBe('tls');
    vi.stubEnv('PGSSLROOTCERT', other.path);
    expect(await outcome('')).toMatch(/self.signed/);
    expect(await outcome('sslrootcert=OWN')).toBe('tls');
    expect(await outcome('sslmode=disable')).toBe('plain');
  });

  test('allow and prefer take whichever kind of connection the server accepts', async () => {
    await cluster.useTls(own, 'hostssl');
    expect(await outcome('sslmode=allow', { observer: 'sslmode=no-verify' })).toBe('tls');
    await cluster.useTls(own, 'hostnossl');
    expect(await outcome('sslmode=prefer')).toBe('plain');
    expect(await outcome('sslmode=require')).toMatch(/pg_hba\.conf/);
  });
});
