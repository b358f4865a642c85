import {
  createRemoteJWKSet,
  errors,
  type JWTPayload,
  jwtVerify,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
} from 'jose';
import { scopesIn } from '../../caller.js';
import { findClaim } from '../../model/access/claims.js';
import { badInput, MeanwhileError } from '../../errors.js';
import { describeError } from '../log.js';
import type { AuthOptions, Logger } from '../options.js';
import { expired, type Identity } from './caller.js';

const HMAC = ['HS256', 'HS384', 'HS512'];

/** RFC 7518 asks for a key as long as the hash. */
const LEAST_SECRET_BYTES = 32;

/** By how much the issuer's clock may differ from this one. */
const SKEW_SECONDS = 5;

/** Throws UNAUTHENTICATED for an invalid token, and UNAVAILABLE if the keys to check it cannot be fetched. */
export type Verifier = (token: string) => Promise<Identity>;

/** Undefined if the options ask for no JWTs. */
export function jwtVerifier(options: AuthOptions, logger: Logger): Verifier | undefined {
  const { jwtSecret, jwksUrl, jwtIssuer: issuer, jwtAudience: audience } = options;
  if (jwtSecret !== undefined && jwksUrl !== undefined)
    throw badInput('Give a JWT secret or a JWKS URL, not both.');
  if (jwtSecret === undefined && jwksUrl === undefined) {
    if (issuer === undefined && audience === undefined) return undefined;
    throw badInput('A JWT issuer or audience needs a JWT secret or a JWKS URL.');
  }
  const key = jwksUrl === undefined ? sharedKey(jwtSecret!) : publishedKeys(jwksUrl, logger);
  if (jwksUrl !== undefined && issuer === undefined)
    throw badInput(
      'A JWKS URL needs an issuer, because a provider may sign the tokens of all its tenants with the same keys. ' +
        'Set MEANWHILE_JWT_ISSUER, or "jwtIssuer", to the "iss" of your tokens.',
    );
  const checks = {
    issuer,
    clockTolerance: SKEW_SECONDS,
    algorithms: jwksUrl === undefined ? HMAC : undefined,
  };
  return async (token) => {
    try {
      const claims = await payloadOf(token, key, checks);
      checkAudience(claims, audience);
      return identityOf(claims, options.jwtRoleClaim ?? 'role');
    } catch (error) {
      if (error instanceof MeanwhileError) throw error;
      if (error instanceof errors.JWTExpired) throw expired();
      const claim = error instanceof errors.JWTClaimValidationFailed ? `: check its "${error.claim}"` : '';
      throw new MeanwhileError('UNAUTHENTICATED', `The token is not valid${claim}.`);
    }
  };
}

/** RFC 7519 refuses a token whose `aud` does not name this server. Cognito's access tokens have only a `client_id`. */
function checkAudience({ aud, client_id: client }: JWTPayload, audience: string | undefined): void {
  if (audience === undefined ? aud === undefined : [aud ?? client].flat().includes(audience)) return;
  throw new MeanwhileError(
    'UNAUTHENTICATED',
    audience === undefined
      ? 'The token has an "aud", and this server has no audience. Set MEANWHILE_JWT_AUDIENCE to take it.'
      : 'The token is not valid: check its "aud".',
  );
}

/** Verifies a token. One with no `kid` is tried with each key of the set. */
async function payloadOf(token: string, key: JWTVerifyGetKey, checks: JWTVerifyOptions): Promise<JWTPayload> {
  try {
    return (await jwtVerify(token, key, checks)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const candidate of error) {
      try {
        return (await jwtVerify(token, candidate, checks)).payload;
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw error;
  }
}

function sharedKey(secret: string): JWTVerifyGetKey {
  const key = new TextEncoder().encode(secret);
  if (key.length < LEAST_SECRET_BYTES)
    throw badInput(
      `The JWT secret must have ${LEAST_SECRET_BYTES} bytes or more, or it can be guessed from a token. Make one with "openssl rand -hex 32".`,
    );
  return () => key;
}

function publishedKeys(url: string, logger: Logger): JWTVerifyGetKey {
  if (!/^https?:$/.test(URL.parse(url)?.protocol ?? ''))
    throw badInput('The JWKS URL must start with https:// or http://.');
  const keys = createRemoteJWKSet(new URL(url));
  const faultsOfToken = [errors.JWKSNoMatchingKey, errors.JWKSMultipleMatchingKeys, errors.JOSENotSupported];
  return (header, token) =>
    keys(header, token).catch((error: unknown) => {
      if (faultsOfToken.some((fault) => error instanceof fault)) throw error;
      logger.error({ error: describeError(error) }, 'The JWKS could not be fetched');
      throw new MeanwhileError(
        'UNAVAILABLE',
        'The keys that verify tokens are out of reach. Try again shortly.',
      );
    });
}

function identityOf(claims: JWTPayload, roleClaim: string): Identity {
  const { sub, exp } = claims;
  return {
    subject: typeof sub === 'string' ? sub : undefined,
    scopes: scopesIn(claims),
    role: findClaim(claims, roleClaim),
    expires: exp === undefined ? undefined : (exp + SKEW_SECONDS) * 1000,
    claims,
  };
}
