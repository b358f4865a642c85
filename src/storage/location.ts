import { badInput } from '../errors.js';

const URL_PARTS = /^\s*([a-z][a-z\d+.:-]+):\/\/([^/?#]*)([^?#]*)(.*)$/is;

export function isUrl(location: string): boolean {
  return URL_PARTS.test(location);
}

/** A folder as it is, or a URL without its user, password and options: what may be shown or logged. */
export function describeLocation(location: string): string {
  const [, scheme, authority, path, rest] = URL_PARTS.exec(location) ?? [];
  if (scheme === undefined) return location;
  // A password with a bare `/`, `?` or `#` in it has spilled into what looks like the host and the path.
  if ((path + rest).includes('@')) return `${scheme}://…`;
  return `${scheme}://${authority.slice(authority.lastIndexOf('@') + 1)}${path}`;
}

/** Refuses a URL that is not PostgreSQL's, or in which part of a password could be taken for a host. */
export function checkPostgresUrl(location: string): string {
  const [, scheme, authority, path, rest] = URL_PARTS.exec(location) ?? [];
  if (!/^postgres(ql)?$/i.test(scheme ?? '')) {
    const shown = isUrl(location) ? describeLocation(location) : 'That';
    throw badInput(`${shown} is not a PostgreSQL URL. Write postgres://user:password@host:5432/database.`);
  }
  // The host may be left out, for a socket that the options name.
  if ((path + rest).includes('@') || !URL.canParse(`postgres://${authority.replace(/@$/, '@host')}`)) {
    throw badInput(
      'The PostgreSQL URL is malformed. Write postgres://user:password@host:5432/database, ' +
        'and percent-encode any / ? # or @ in the password or the options.',
    );
  }
  return location.trim();
}
