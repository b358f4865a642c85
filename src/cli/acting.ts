/** The flags with which a command acts as some caller, and not as an admin. */
import type { Command } from 'commander';
import { ROLE_HEADER } from '../caller.js';
import { badInput } from '../errors.js';
import type { CallerOptions } from '../model/access/library-caller.js';
import { readObject } from './json-objects.js';

export interface ActingFlags {
  readonly claims?: string;
  readonly role?: string;
}

export const withActingOptions = (command: Command): Command =>
  command
    .option('--claims <json>', 'apply the access rules, as to a JWT with these claims')
    .option('--role <name>', 'act as this role of the access rules');

/** The library's options for those flags. */
export function actingOptions({ claims, role }: ActingFlags): CallerOptions {
  return {
    ...(claims !== undefined && {
      claims: readObject('--claims', claims, '{"role": "member", "sub": "ada"}'),
    }),
    ...(role !== undefined && { role }),
    roleClaim: process.env.MEANWHILE_JWT_ROLE_CLAIM,
  };
}

/** The request's headers for those flags. */
export function actingHeaders({ claims, role }: ActingFlags): Record<string, string> {
  if (claims !== undefined)
    throw badInput(
      '--claims cannot go with --url, because a server trusts only a token. Put one in MEANWHILE_TOKEN, or use --role.',
    );
  return role === undefined ? {} : { [ROLE_HEADER]: role };
}
