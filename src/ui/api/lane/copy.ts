import type { LaneData } from './data.js';
import { formatQuery, writeQuestions } from './query.js';

/** The query to copy for some lanes. It consists of the same questions that the lanes were drawn from. */
export const queryOf = (lanes: readonly LaneData[]): string =>
  formatQuery(lanes.map(({ source, questions }) => writeQuestions(source, questions)).join(' '));

/** The query goes in the fragment, because it may be longer than a server allows a request's address to be. */
export const graphiqlLink = (query: string): string => `graphql#${new URLSearchParams({ query })}`;
