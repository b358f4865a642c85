import type { Reader } from '../../storage/port.js';
import { formatInstant } from '../../time/iso.js';
import { COMMITS, stamp, STATE_KEY } from '../format/keys.js';
import { readState, type State } from '../format/state.js';

/** After a failover, one number can be given to two commits. Their times tell them apart. */
export const isSameCommit = (a: State, b: State): boolean => a.commit === b.commit && a.time === b.time;

/** The head that one copy of a store has, and whether its history includes a head that is already known. */
export async function readHead(reader: Reader, known: State): Promise<{ state: State; hasKnown: boolean }> {
  const [stored, record] = await reader.getMany([STATE_KEY, COMMITS + stamp(known.commit)]);
  const state = readState(stored);
  if (known.commit === 0) return { state, hasKnown: true };
  if (state.commit <= known.commit) return { state, hasKnown: isSameCommit(state, known) };
  return { state, hasKnown: record !== undefined && JSON.parse(record).time === formatInstant(known.time) };
}
