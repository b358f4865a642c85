import { badInput, quote } from '../errors.js';

const RESOURCE =
  /^(?:(?<database>(?!commit\/|branch\/)[^/_][^/]*\/[^/]+)(?:\/local)?(?:\/|$))?(?:branch\/main|commit\/(?<commit>\d{1,15}))?$/;

export interface Resource {
  /** `organization/database`, if the path starts with them. */
  readonly database?: string;
  /** Undefined for the head. */
  readonly commit?: number;
}

/** Reads a path such as `admin/db/local/commit/7`. Given the store's own name, it refuses any other. */
export function parseResource(path: string, own?: string): Resource {
  const match = RESOURCE.exec(path)?.groups;
  if (!match || (match.database && own && match.database !== own)) {
    const self = own ?? 'organization/database';
    throw badInput(
      `${quote(path)} is not this store. Write "${self}", or "commit/7" for one of its commits.`,
    );
  }
  return { database: match.database, commit: match.commit === undefined ? undefined : Number(match.commit) };
}
