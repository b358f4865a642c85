import type { Binding, Variable } from '../engine/constraints/constraint.js';
import { tupleKey } from '../engine/search/seen.js';
import { badInput, quote } from '../errors.js';
import type { Stream } from '../graph/read/streams.js';
import type { Term } from '../values/term.js';
import { Quota, exceeded, LIMITS } from './limits.js';

export interface Procedure {
  readonly key: string;
  readonly name: string;
  readonly parameters: readonly Variable[];
  solve(binding: Binding, wanted: number): Stream<Binding>;
}

/** The value of each parameter, or undefined if it is unbound. */
export type Arguments = readonly (Term | undefined)[];

/** What is known so far of one call's answers. */
interface Table {
  readonly answers: Arguments[];
  readonly keys: Set<string>;
  state: 'running' | 'partial' | 'complete';
  /** The round in which it last ran. */
  round: number;
  /** The sequence number of the call's latest run, which is the index in Tarjan's algorithm. */
  visit: number;
  /** The earliest run whose unfinished answers this call has used, which is the low-link in Tarjan's algorithm. */
  reaches: number;
}

const ENDLESS = 'Check that the recursion has an end.';

/**
 * Remembers the answers to calls of named queries. A recursive call gets the answers found so far, and the first call
 * of the cycle runs again until no answer is new. So left recursion and cyclic data end, and no call is evaluated
 * twice. Cycles are found as in Tarjan's algorithm.
 */
export class CallTables {
  private readonly tables = new Map<string, Table>();
  private readonly running: Table[] = [];
  private readonly partial: Table[] = [];
  private readonly quota: Quota;
  private round = 0;
  private visits = 0;
  private found = 0;

  constructor(maxRows: number) {
    this.quota = new Quota('The calls and their answers', maxRows * LIMITS.answersPerRow, ENDLESS);
  }

  /** Within a cycle, the array goes on growing while the caller reads it. */
  async answers(procedure: Procedure, given: Arguments, needsAll = false): Promise<readonly Arguments[]> {
    const key = procedure.key + tupleKey(given);
    let table = this.tables.get(key);
    if (!table) {
      this.quota.spend(given);
      this.tables.set(
        key,
        (table = { answers: [], keys: new Set(), state: 'partial', round: -1, visit: 0, reaches: 0 }),
      );
    }
    if (table.state === 'partial' && table.round < this.round) await this.run(table, procedure, given);
    const caller = this.running.at(-1);
    if (caller && table.state !== 'complete') {
      if (needsAll) {
        throw badInput(
          `${quote(procedure.name)} depends on itself through a clause that needs all of its answers, such as Not, Count or Optional.`,
        );
      }
      caller.reaches = Math.min(caller.reaches, table.reaches, table.visit);
    }
    return table.answers;
  }

  private async run(table: Table, procedure: Procedure, given: Arguments): Promise<void> {
    const tooDeep = (): Error =>
      exceeded(`The recursion in ${quote(procedure.name)}`, LIMITS.recursion, ENDLESS);
    if (this.running.push(table) > LIMITS.recursion) throw tooDeep();
    Object.assign(table, { state: 'running', visit: this.visits++, reaches: Infinity });
    const earlier = this.partial.length;
    for (let rounds = 1; ; rounds++, this.round++) {
      const { found } = this;
      await this.gather(table, procedure, given);
      if (table.reaches !== table.visit || this.found === found) break;
      if (rounds === LIMITS.recursion) throw tooDeep();
    }
    this.running.pop();
    Object.assign(table, { state: 'partial', round: this.round });
    this.partial.push(table);
    if (table.reaches >= table.visit)
      for (const each of this.partial.splice(earlier)) each.state = 'complete';
  }

  private async gather(
    { answers, keys }: Table,
    { parameters, solve }: Procedure,
    given: Arguments,
  ): Promise<void> {
    const binding = new Map(parameters.flatMap((name, i) => (given[i] ? [[name, given[i]]] : [])));
    // Take one solution at a time, so that a recursive rule sees each answer in the round that found it.
    for await (const solutions of solve(binding, 1)) {
      for (const solution of solutions) {
        const answer = parameters.map((name) => solution.get(name));
        if (keys.size === keys.add(tupleKey(answer)).size) continue;
        this.quota.spend(answer);
        answers.push(answer);
        this.found++;
      }
    }
  }
}
