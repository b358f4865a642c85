import type { Variable } from '../engine/constraints/constraint.js';
import { exceeded, LIMITS } from './limits.js';
import { mentionsIn } from './analysis.js';

/** The variables of one query, or of one named query's body, as it is compiled from start to end. */
export class VariableScope {
  /** In the order of first mention. */
  private visible = new Map<string, Variable>();
  private readonly taken = new Set<Variable>();
  private made = 0;
  private readonly log: [name: string, variable: Variable][] = [];
  private readonly mentions: Map<string, number>;
  private readonly uses: Map<string, number>;

  constructor(query: unknown, parameters: readonly string[] = []) {
    const whole = [query, parameters.map((variable) => ({ variable }))];
    [this.mentions, this.uses] = [mentionsIn(whole), mentionsIn(whole, 'values')];
    for (const name of parameters) this.variable(name);
  }

  /** The names that a result reports, and their variables. */
  get reported(): ReadonlyMap<string, Variable> {
    return this.visible;
  }

  /** A name that an earlier `Select` hid is a new variable. */
  variable(name: string): Variable {
    if (!this.visible.has(name)) this.visible.set(name, this.taken.has(name) ? this.hidden(name) : name);
    const variable = this.visible.get(name)!;
    this.take(variable);
    this.log.push([name, variable]);
    return variable;
  }

  /** Whether a name is used as a value in only one place in the query, so that no other clause could bind it. */
  isLone(name: string): boolean {
    return this.uses.get(name) === 1;
  }

  /**
   * Makes an internal variable with no name. It does not count against the limit, since each clause makes at most
   * one.
   */
  hidden(purpose: string): Variable {
    let variable = `${purpose}#${++this.made}`;
    while (this.mentions.has(variable)) variable += '#';
    return variable;
  }

  /** Runs `compile`, and then hides every new name that is not selected. */
  async select<T>(names: readonly string[], compile: () => Promise<T>): Promise<T> {
    for (const name of names) this.variable(name);
    const outside = new Map(this.visible);
    const compiled = await compile();
    this.visible = outside;
    return compiled;
  }

  /** Compiles part of the query, and finds the variables that it may have in common with the rest. */
  async enclose<T>(part: unknown, compile: () => Promise<T>): Promise<{ compiled: T; shared: Variable[] }> {
    const from = this.log.length;
    const compiled = await compile();
    const inside = mentionsIn(part);
    const shared = this.log.slice(from).filter(([name]) => this.mentions.get(name) !== inside.get(name));
    return { compiled, shared: [...new Set(shared.map(([, variable]) => variable))] };
  }

  private take(variable: Variable): void {
    if (this.taken.add(variable).size <= LIMITS.variables) return;
    throw exceeded(
      'The variables in the query',
      LIMITS.variables,
      'Put repeated values in a list, with Member.',
    );
  }
}
