import { allOf, searching, type Where, whereOf } from '../where.js';
import type { LaneRequest } from './data.js';

/** The lane's conditions and search. */
export const filterOf = ({ timeClass, conditions, search, zone }: LaneRequest): Where =>
  allOf(whereOf(conditions, zone), searching(timeClass.attributes, search));
