import { badInput } from '../../errors.js';
import type { AuthOptions } from '../options.js';

/** RFC 7518 asks for a key as long as the hash. */
const LEAST_SECRET_BYTES = 32;

/** Whether the options ask for JWTs. Throws if they are incomplete or unsafe. */
export function takesJwts({ jwtSecret, jwksUrl, jwtIssuer, jwtAudience }: AuthOptions): boolean {
  if (jwtSecret === undefined && jwksUrl === undefined) {
    if (jwtIssuer === undefined && jwtAudience === undefined) return false;
    throw badInput('A JWT issuer or audience needs a JWT secret or a JWKS URL.');
  }
  if (jwtSecret !== undefined && jwksUrl !== undefined)
    throw badInput('Give a JWT secret or a JWKS URL, not both.');
  if (jwtSecret !== undefined && Buffer.byteLength(jwtSecret) < LEAST_SECRET_BYTES)
    throw badInput(
      `The JWT secret must have ${LEAST_SECRET_BYTES} bytes or more, or it can be guessed from a token. Make one with "openssl rand -hex 32".`,
    );
  if (jwksUrl !== undefined && !/^https?:$/.test(URL.parse(jwksUrl)?.protocol ?? ''))
    throw badInput('The JWKS URL must start with https:// or http://.');
  if (jwksUrl !== undefined && jwtIssuer === undefined)
    throw badInput(
      'A JWKS URL needs an issuer, because a provider may sign the tokens of all its tenants with the same keys. ' +
        'Set MEANWHILE_JWT_ISSUER, or "jwtIssuer", to the "iss" of your tokens.',
    );
  return true;
}
