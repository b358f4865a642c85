import type { Variable } from '../engine/constraint.js';
import { mentionsIn } from './outline.js';

/** The variables of one query, or of one named query's body, as it is compiled from start to end. */
export class Scope {
  /** In the order of first mention. */
  private visible = new Map<string, Variable>();
  private readonly taken = new Set<Variable>();
  private readonly log: [name: string, variable: Variable][] = [];
  private readonly mentions: Map<string, number>;

  constructor(query: unknown, parameters: readonly string[] = []) {
    this.mentions = mentionsIn([query, { variables: parameters }]);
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
    this.taken.add(variable);
    this.log.push([name, variable]);
    return variable;
  }

  /** A variable that no name stands for. */
  hidden(purpose: string): Variable {
    let variable = `${purpose}#${this.taken.size}`;
    while (this.taken.has(variable) || this.mentions.has(variable)) variable += '#';
    this.taken.add(variable);
    return variable;
  }

  /** Of the names that `compile` brings in, only the selected ones stay in sight. */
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
}
