import { Schema } from '../schema.js';
import { type ClassType, isA, type Property } from '../types.js';
import { claimPathsIn } from './claims.js';
import { parseRules, type Rule } from './rules.js';

const roles = new WeakMap<Schema, ReadonlyMap<string, Role>>();

/** The roles that a schema grants anything to. Throws INVALID_SCHEMA if its rules cannot be read. */
export function rolesOf(schema: Schema): ReadonlyMap<string, Role> {
  if (!roles.has(schema)) {
    const rules = parseRules(schema);
    const names = [...new Set(rules.map(({ role }) => role))];
    const roleNamed = (name: string): Role =>
      new Role(
        schema,
        rules.filter(({ role }) => role === name),
      );
    roles.set(schema, new Map(names.map((name) => [name, roleNamed(name)])));
  }
  return roles.get(schema)!;
}

/**
 * One role's rules, and the part of the schema that the role may see. The methods accept a class from any version of
 * the schema.
 */
export class Role {
  readonly name: string;
  /** Only the classes and properties that the role may know of. Each property keeps its slot. */
  readonly schema: Schema;
  /** Text that changes whenever the role's rights change. */
  readonly signature: string;
  readonly claimPaths: readonly string[];
  readonly hasHistory: boolean;
  private readonly byClass = new Map<string, Rule>();

  constructor(
    readonly whole: Schema,
    readonly rules: readonly Rule[],
  ) {
    this.name = rules[0].role;
    for (const type of whole.classes.values()) {
      const rule = rules.find((each) => isA(type, each.type));
      if (rule) this.byClass.set(type.name, rule);
    }
    this.schema = new Schema([], whole.context, this.project(), whole.enums, whole.foreign);
    const granted = [...this.byClass].map(([name, { read, write, guardedEnds }]) => [
      name,
      read,
      write,
      guardedEnds.map((link) => link.name),
    ]);
    this.signature = JSON.stringify(granted);
    this.claimPaths = [...new Set(claimPathsIn(granted))];
    this.hasHistory = rules.some(({ read }) => read.history);
  }

  /** Returns undefined for a class that the role may not read, and for a class of subdocuments. */
  ruleFor({ name }: ClassType): Rule | undefined {
    return this.byClass.get(name);
  }

  /** Whether a link may lead to a document that the caller cannot read. The id in such a link must be hidden too. */
  isGuarded({ target }: Property): boolean {
    const rule = target && this.ruleFor(target);
    return rule !== undefined && (rule.read.where !== undefined || rule.guardedEnds.length > 0);
  }

  /**
   * The links whose targets may become hidden or visible, each with the class that holds it. Through these links, a
   * document can look different to the role although nobody has written to it.
   */
  variableLinks({ name }: ClassType): [holder: ClassType, link: Property][] {
    const varies = (link: Property): boolean =>
      link.target?.subdocument ? this.variableLinks(link.target).length > 0 : this.isGuarded(link);
    return (this.schema.classes.get(name)?.concrete ?? []).flatMap((holder) =>
      [...holder.properties.values()].filter(varies).map((link): [ClassType, Property] => [holder, link]),
    );
  }

  private shows(type: ClassType, { name, target }: Property): boolean {
    if (this.ruleFor(type)?.read.hide.includes(name)) return false;
    // A subdocument's rule is checked through its owners. A recursive class could have a chain of owners of any
    // length, which no filter can follow.
    return !target || (target.subdocument ? !holds(target, type) : this.byClass.has(target.name));
  }

  private project(): Map<string, ClassType> {
    const classes = [...this.whole.classes.values()];
    const shown = (type: ClassType): Property[] =>
      [...type.properties.values()].filter((property) =>
        [type, ...type.concrete].every((each) => this.shows(each, property)),
      );
    const kept = new Set(classes.filter((type) => this.ruleFor(type)));
    for (const type of kept)
      for (const { target } of shown(type))
        if (target?.subdocument) for (const each of classes) if (isA(each, target)) kept.add(each);

    const copies = new Map(classes.filter((type) => kept.has(type)).map((type) => [type.name, { ...type }]));
    const copiesOf = (types: readonly ClassType[]): ClassType[] =>
      types.flatMap(({ name }) => copies.get(name) ?? []);
    const narrowed = (property: Property): Property => ({
      ...property,
      target: property.target && copies.get(property.target.name),
      container: this.isGuarded(property) && !property.many ? 'optional' : property.container,
    });
    for (const type of kept) {
      Object.assign(copies.get(type.name)!, {
        ancestors: copiesOf(type.ancestors),
        concrete: copiesOf(type.concrete),
        properties: new Map(shown(type).map((property) => [property.name, narrowed(property)])),
      });
    }
    return copies;
  }
}

/** Whether a subdocument of class `outer` may be of class `inner`, or may contain one that is, at any depth. */
function holds(outer: ClassType, inner: ClassType): boolean {
  const reached = new Set(outer.concrete);
  for (const type of reached)
    for (const { target } of type.properties.values())
      if (target?.subdocument) for (const each of target.concrete) reached.add(each);
  return inner.concrete.some((type) => reached.has(type));
}
