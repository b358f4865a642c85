import type { Range } from '../../calendar/range.js';
import { allOf, searching, type Where, whereOf } from '../where.js';
import type { LaneRequest } from './data.js';
import type { Figure } from './figures.js';
import { spanInput } from './query.js';

/** The lane's conditions and search. */
export const filterOf = ({ timeClass, conditions, search, zone }: LaneRequest): Where =>
  allOf(whereOf(conditions, zone), searching(timeClass.attributes, search));

/** The documents that count towards a figure of a window. A sum takes only those that start there, so each adds once. */
export const measuredIn = (window: Range, request: LaneRequest, { kind }: Figure): Where =>
  allOf(filterOf(request), kind === 'sum' ? { when: { start: { within: spanInput(window) } } } : {});
