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
import { MeanwhileError } from '../../errors.js';
import { describeError } from '../log.js';
import type { AuthOptions, Logger } from '../options.js';
import { expired, type Identity } from './caller.js';

const HMAC = ['HS256', 'HS384', 'HS512'];

/** By how much the issuer's clock may differ from this one. */
const SKEW_SECONDS = 5;

/** Throws UNAUTHENTICATED for an invalid token, and UNAVAILABLE if the keys to check it cannot be fetched. */
export type Verifier = (token: string) => Promise<Identity>;

/** For options that `takesJwts` has accepted. */
export function jwtVerifier(options: AuthOptions, logger: Logger): Verifier {
  const { jwtSecret, jwksUrl, jwtIssuer: issuer, jwtAudience: audience } = options;
  const secret = new TextEncoder().encode(jwtSecret);
  const key = jwksUrl === undefined ? () => secret : publishedKeys(jwksUrl, logger);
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

function publishedKeys(url: string, logger: Logger): JWTVerifyGetKey {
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
