import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isUnionType,
} from 'graphql';
import { hour } from './support.js';
import { BOOKINGS, MOMENTS, PEOPLE, PHASES, ROOMS } from './worlds.js';

/** The stores are compared at each commit up to this one. */
export const COMMITS = 5;

const NOTES = BOOKINGS.map((id) => `${id}/note/Note/0`);

/** These differ between any two stores: the clock, a key that holds it, the order of one commit's writes, and the ids that a split makes. */
const UNEQUAL = ['StoreCommit.time', 'Timeline._key', 'endsCommit', 'portion'];
/** These need a value from outside the schema. */
const NOT_MADE = ['after', 'before', 'timeZone', 'on', 'throttle', 'afterCommit'];

/** The ids that suit a name of a type or a field, if it says. */
function idsFor(name) {
  if (/^(person|people|owner|guests|speakers)/i.test(name)) return PEOPLE;
  if (/^(room|spare|source|from)/i.test(name)) return ROOMS;
  if (/^(moment|endPoint)/i.test(name)) return MOMENTS;
  if (/^phase/i.test(name)) return PHASES;
  if (/^note/i.test(name)) return NOTES;
  return /booking|workshop/i.test(name) ? BOOKINGS : undefined;
}

/** The fields that may be compared with each other in a join, by the last part of their names. */
const KINDS = {
  document: /(^|_)(id|owner|room|spare|endPoint)$/,
  string: /(^|_)(title|label|name|team|text)$/,
  number: /(^|_)(cost|seats|floor|salary)$/,
  boolean: /(^|_)(approved|open)$/,
  dateTime: /(^|_)(start|end|time|startTime)$/,
  duration: /^duration$/,
};
const kindOf = (name) => Object.keys(KINDS).find((kind) => KINDS[kind].test(name));
const JOIN_ARGUMENTS = ['same', 'as', 'maxGap'];
/** The relations that `maxGap` may go with. */
const ORDERED = ['before', 'after', 'precedes', 'succeeds'];

/** The class that a generated type belongs to. */
const classOf = ({ name }) => /^(Person|Room|Booking|Workshop|Moment|Phase|Note)/.exec(name)?.[0];

/** Random operations that are made from a role's schema alone, so that a field is tried as soon as it exists. */
export function operationsFor({ int, pick }, schema, readable) {
  let [serial, hasOperand, groupedBy, binned] = [0, false, undefined, undefined];
  const several = (most, make) => [...new Set(Array.from({ length: 1 + int(most) }, make))];
  const listed = (given) =>
    Object.entries(given)
      .map((pair) => pair.join(': '))
      .join();
  const fieldsOf = (type) => Object.values(type.getFields());

  function scalar({ name: type }, name, ids) {
    const values = {
      ID: () => (int(3) && pick(ids.filter((id) => readable().includes(id)))) || pick(ids),
      String: () => pick(['p', 'q', 'x', 'red', 'blue', 'ada', 'A']),
      Boolean: () => int(2) > 0,
      Int: () =>
        name === 'ifCommit' ? 1 + int(COMMITS) : int(8) + Number(name === 'buckets' || name === 'below'),
      BigInt: () => int(30),
      // A duration is in seconds, and narrow bins of it would be too many.
      Float: () => pick([0.5, 1]) * (name === 'width' && binned === 'duration' ? 3600 : 1),
      Duration: () => `PT${2 + int(5)}H`,
      DateTime: () => hour(name === 'start' ? int(20) : name === 'end' ? 20 + int(25) : int(45)),
    };
    if (type === '_Any') return `{ __typename: "${pick(['Booking', 'Workshop'])}", id: "${pick(BOOKINGS)}" }`;
    return JSON.stringify(values[type]());
  }

  /** A span from a document fails if that is hidden. An operation has one at most: of two errors, either may come first. */
  function spanForm() {
    if (hasOperand || int(3)) return pick([['start', 'end'], ['start', 'end'], ['at']]);
    hasOperand = true;
    return [pick(['of', 'startOf', 'endOf'])];
  }

  /** What a class may be joined by: its id, and what it may be sorted by. */
  const joinFields = (name) =>
    fieldsOf(schema.getType(`${name}OrderBy`))
      .filter(({ type }) => isEnumType(type))
      .map((field) => field.name);

  /** Arguments that suit a join from a document of `own`, or from a mere span, to documents of `other`. */
  function joinArguments(own, relation, other, always = false) {
    const given = {};
    if (ORDERED.includes(relation) && (always || int(2))) given.maxGap = `"PT${2 + int(9)}H"`;
    if (!own || !(always || int(3) === 0)) return given;
    const pairs = joinFields(other)
      .filter((name) => name !== 'id')
      .flatMap((name) =>
        joinFields(own).flatMap((mine) => (kindOf(mine) === kindOf(name) ? [[name, mine]] : [])),
      );
    const alike = pairs.filter(([name, mine]) => name === mine);
    const isRenamed = alike.length === 0 || int(2) > 0;
    const keys = several(int(3) ? 1 : 2, () => pick(isRenamed ? pairs : alike));
    given.same = `[${keys.map(([name]) => name)}]`;
    if (isRenamed) given.as = JSON.stringify(keys.map(([, mine]) => mine));
    return given;
  }

  /** Which fields of an input to give. */
  function chosen(type, name, depth) {
    const fields = fieldsOf(type);
    if (type.name === 'TimeSpanInput') return spanForm().map((name) => type.getFields()[name]);
    if (/(Input|Patch)$/.test(type.name))
      return fields.filter((field) => isNonNullType(field.type) || (depth < 3 && int(4) === 0));
    // The order by a back-link needs one figure, which its `where` only narrows.
    if (/FigureOrder$/.test(type.name))
      return [
        pick(fields.filter(({ name }) => name !== 'where')),
        ...(int(2) ? [type.getFields().where] : []),
      ];
    if (depth > 3 && /Where$/.test(type.name)) return [];
    // Only a back-link takes `having`, and its `where` only narrows that.
    const { having } = type.getFields();
    const field = pick(
      having && !/By[A-Z]/.test(name)
        ? fields.filter(({ name }) => name !== 'having' && name !== 'where')
        : fields,
    );
    return field.name === 'where' && having ? [field, having] : [field];
  }

  /** `within` is the class whose filter holds the value. */
  function value(declared, name, ids, depth = 0, within = undefined) {
    const type = getNullableType(declared);
    if (isListType(type))
      return `[${several(name === 'orderBy' ? 1 : 2, () => value(type.ofType, name, ids, depth, within))}]`;
    if (isEnumType(type)) {
      const isHistogram = name === 'of' && /Field$/.test(type.name);
      const suits = ({ name }) =>
        isHistogram ? ['number', 'duration'].includes(kindOf(name)) : name !== 'when';
      const chosen = pick(type.getValues().filter(suits)).name;
      if (name === 'by') groupedBy = chosen;
      if (isHistogram) binned = chosen;
      return chosen;
    }
    if (!isInputObjectType(type)) return scalar(type, name, idsFor(name) ?? ids);
    // Every part of the calendar has the values 1 to 4.
    if (/^(hourOfDay|dayOfWeek|dayOfMonth|month|quarter|year)$/.test(name))
      return `{ ${pick(['eq', 'gt', 'lte'])}: ${1 + int(4)} }`;
    // Groups can be sorted only by a key that they have.
    if (name === 'key' && /FieldOrder$/.test(type.name)) return `{ ${groupedBy}: ${pick(['ASC', 'DESC'])} }`;
    if (type.name === 'AsOf')
      return `{ commit: ${{ from: 1 + int(3), to: 3 + int(3) }[name] ?? 1 + int(COMMITS)} }`;
    if (/Related$/.test(type.name)) {
      const { is, where } = type.getFields();
      const relation = value(is.type);
      const given = { is: relation, ...joinArguments(within, relation, classOf(type)) };
      if (int(2)) given.where = value(where.type, 'where', ids, depth + 1);
      return `{ ${listed(given)} }`;
    }
    const own =
      type.name === 'TimeSpanInput' ? pick([BOOKINGS, BOOKINGS, PHASES]) : (idsFor(type.name) ?? ids);
    // A new document gets an id that is free: DUPLICATE_ID may show that another is there.
    const isNew = /Input$/.test(type.name) && 'id' in type.getFields();
    const given = chosen(type, name, depth)
      .filter((field) => !isNew || field.name !== 'id')
      .map(
        (field) => `${field.name}: ${value(field.type, field.name, own, depth + 1, classOf(type) ?? within)}`,
      );
    return `{ ${isNew ? `id: "${type.name.replace(/(Without.*)?Input$/, '')}/new${serial++}"` : ''} ${given} }`;
  }

  function argumentsOf(field, fixed = {}) {
    const ids = idsFor(field.name) ?? pick([BOOKINGS, PEOPLE, ROOMS, NOTES, MOMENTS, PHASES]);
    const left = [
      ...UNEQUAL,
      ...NOT_MADE,
      ...JOIN_ARGUMENTS,
      ...pick([['last'], ['last'], ['first', 'offset']]),
    ];
    const given = field.args
      .filter(({ name }) => !(name in fixed) && !left.includes(name))
      .filter(
        ({ name, type }) =>
          isNonNullType(type) || ['all', 'patch'].includes(name) || int(name === 'where' ? 2 : 5) === 0,
      )
      .map(({ name, type }) => [name, name === 'all' || value(type, name, ids)]);
    const all = [...given, ...Object.entries(fixed)].map((pair) => pair.join(': '));
    return all.length > 0 ? `(${all})` : '';
  }

  /** Under a span, `join` has the class of the document whose span it is, and then the relation. */
  function selection(type, depth, join = {}) {
    if (isUnionType(type) || (isAbstractType(type) && int(2)))
      return `__typename ${schema.getPossibleTypes(type).map((each) => `... on ${each} { ${selection(each, depth + 1)} }`)}`;
    const fields = fieldsOf(type).filter(
      ({ name }) => !UNEQUAL.includes(name) && !UNEQUAL.includes(`${type}.${name}`),
    );
    const isLeaf = (field) => isLeafType(getNamedType(field.type));
    const isTimeless = /^(Person|Room)/.test(type.name);
    const suits = ({ name }) =>
      name === 'reach' ? /^(Booking|Workshop)/.test(type.name) : !(isTimeless && name === 'buckets');
    const branches = fields.filter((field) => !isLeaf(field) && suits(field));
    const followed = depth < 4 && branches.length > 0 ? several(3, () => pick(branches)) : [];
    // Outside a bucket, `seconds` is mostly refused, and its error would hide the other figures.
    const leaves = fields
      .filter(isLeaf)
      .filter(({ name }) => name !== 'seconds' || /Bucket$/.test(type.name));
    const selected = [...leaves, ...followed];
    const calls = selected.flatMap((field) => {
      // A journey fails if it starts at a hidden document, so it counts as that one operand.
      const mayFail = field.name === 'reach';
      if (mayFail && hasOperand) return [];
      hasOperand ||= mayFail;
      const fixed =
        type.name === 'Timeline' && field.args.some(({ name }) => name === 'maxGap')
          ? joinArguments(join.own, join.relation, classOf(getNamedType(field.type)))
          : undefined;
      const inner =
        type.name === 'TimeSpan'
          ? { ...join, relation: field.name }
          : { own: field.name === 'when' && 'id' in type.getFields() ? classOf(type) : undefined };
      return `${field.name}${serial++}: ${call(field, depth + 1, fixed, '', inner)}`;
    });
    return `__typename ${calls.join(' ')}`;
  }

  function call(field, depth, fixed = undefined, more = '', join = undefined) {
    const type = getNamedType(field.type);
    const inner = isLeafType(type) ? '' : `{ ${more} ${selection(type, depth, join)} }`;
    const needed = { reach: { source: 'room', target: 'spare' }, buckets: { on: 'when' } }[field.name];
    return `${field.name}${argumentsOf(field, needed ?? fixed)} ${inner}`;
  }

  return {
    /** A filter that cannot fail. */
    where(type) {
      hasOperand = true;
      return value(type, 'where');
    },
    /** A selection of the values, the span and the single links of the documents in a root connection. */
    values(connection) {
      const { type } = schema.getQueryType().getFields()[connection];
      const inner = {
        when: '{ start end }',
        note: '{ text }',
        room: '{ id }',
        spare: '{ id }',
        endPoint: '{ id }',
      };
      return fieldsOf(getNamedType(getNamedType(type).getFields().nodes.type))
        .filter(({ name, type }) => name in inner || isLeafType(getNamedType(type)))
        .map(({ name }) => `${name} ${inner[name] ?? ''}`)
        .join(' ');
    },
    /** One join in time between two root connections, as a connection under each document and as a filter. */
    join(from, to) {
      const [own, other] = [from, to].map((name) =>
        classOf(getNamedType(schema.getQueryType().getFields()[name].type)),
      );
      const relation = pick([...ORDERED, 'intersects']);
      const given = listed(joinArguments(own, relation, other, true));
      const filter = `matching: ${from}(where: { when: { some: { ${to}: { is: ${relation}, ${given} } } } })`;
      return `{
        ${schema.getType('TimelineFilter') ? `${filter} { nodes { id } }` : ''}
        joined: ${from} { nodes { id when { related: ${relation} { others: ${to}(${given}) { nodes { id } } } } } }
      }`;
    },
    /** An operation on a root field. `fixed` has the text of some arguments, and `more` is selected besides. */
    on(kind, field, fixed = {}, more = '') {
      hasOperand = 'afterCommit' in fixed;
      return `${kind} { ${call(field, 0, fixed, more)} }`;
    },
  };
}
