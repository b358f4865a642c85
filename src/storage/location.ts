import { badInput } from '../errors.js';

const URL_PARTS = /^\s*([a-z][a-z\d+.:-]+):\/\/([^/?#]*)([^?#]*)(.*)$/is;

export function isUrl(location: string): boolean {
  return URL_PARTS.test(location);
}

/**
 * A location in a form that is safe to show or log: a folder unchanged, or a URL without its user, password and
 * options.
 */
export function describeLocation(location: string): string {
  const [, scheme, authority, path, rest] = URL_PARTS.exec(location) ?? [];
  if (scheme === undefined) return location;
  // If a password has an unescaped `/`, `?` or `#`, part of it looks like the host and the path, so show neither.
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
