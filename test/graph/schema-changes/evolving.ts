/** One class whose schema changes at random, and its documents as plain JSON. */

const VALUES = {
  'xsd:int': [-7, 0, 3, 2_000_000_000],
  'xsd:long': [3, '9007199254740993'],
  'xsd:decimal': [3, '0.25', '-7.5'],
  'xsd:double': [3, 0.5],
  'xsd:token': ['a', '[1]', 'null'],
  'xsd:string': ['a', 'é ", ]', 'x'.repeat(300)],
  'xsd:date': ['2025-01-01', '2024-02-29'],
  'xsd:dateTime': ['2025-01-01T00:00:00.5Z', '2024-02-29T12:00:00Z'],
  'xsd:boolean': [true, false],
  Few: ['red', 'green'],
  Many: ['red', 'blue'],
  Owner: ['Owner/0', 'Owner/1', 'Owner/2'],
};
const WIDER = {
  'xsd:int': ['xsd:long', 'xsd:decimal', 'xsd:double'],
  'xsd:long': ['xsd:decimal'],
  'xsd:token': ['xsd:string'],
  'xsd:date': ['xsd:dateTime'],
  Few: ['Many'],
  Many: ['xsd:string'],
};
const NAMES = [...'abcdefghijklmnpqrsuvwxyz'];

export class Evolving {
  /** By name: a range, and a container unless it is required. */
  properties = new Map([
    ['f', { range: 'xsd:int' }],
    ['k', { range: 'xsd:int', container: 'List' }],
    ['m', { range: 'Few' }],
    ['p', { range: 'Owner', container: 'Optional' }],
    ['s', { range: 'xsd:token', container: 'Optional' }],
  ]);
  items = new Map();
  owners = [...VALUES.Owner];

  constructor(private readonly random) {}

  get schema() {
    const typeOf = ({ range, container }) => (container ? { '@type': container, '@class': range } : range);
    return [
      { '@type': 'Enum', '@id': 'Few', '@value': ['red', 'green'] },
      { '@type': 'Enum', '@id': 'Many', '@value': ['red', 'green', 'blue'] },
      { '@type': 'Class', '@id': 'Owner' },
      {
        '@type': 'Class',
        '@id': 'Item',
        '@metadata': { temporal: { start: 'from', end: 'to' } },
        from: 'xsd:dateTime',
        to: { '@type': 'Optional', '@class': 'xsd:dateTime' },
        ...Object.fromEntries([...this.properties].map(([name, property]) => [name, typeOf(property)])),
      },
    ];
  }

  get documents() {
    return [...this.owners.map((id) => ({ '@type': 'Owner', '@id': id })), ...this.items.values()];
  }

  /** Changes the schema, and gives the options that an import needs to follow. */
  change() {
    const { random, properties } = this;
    const options = { rename: [], drop: [] };
    const free = random.some(
      8,
      8,
      NAMES.filter((name) => !properties.has(name)),
    );
    for (const name of random.some(2, 4, [...properties.keys()])) {
      const { range, container } = properties.get(name);
      const roll = random.next();
      if (roll < 0.4 && WIDER[range]) properties.set(name, { range: random.pick(WIDER[range]), container });
      else if (roll < 0.6 && !container) properties.set(name, { range, container: 'Optional' });
      else if (roll < 0.7 && range !== 'Owner' && (container ?? 'Optional') === 'Optional')
        properties.set(name, { range, container: random.pick(['Set', 'List']) });
      else if (roll < 0.95) options.rename.push(`Item.${name}=${this.move(name, free.pop())}`);
      else options.drop.push(`Item.${this.move(name) ?? name}`);
    }
    for (const name of free.slice(0, random.between(0, 2))) {
      const container = random.pick(['Optional', 'Optional', 'Set', 'List']);
      properties.set(name, { range: random.pick(Object.keys(VALUES)), container });
    }
    return options;
  }

  /** Writes some items, and gives them. */
  write(count) {
    const { random } = this;
    const ids = new Set(random.times(count, count, () => `Item/${random.between(0, 30)}`));
    return [...ids].map((id) => {
      const day = (from) => `2025-03-0${random.between(from, from + 3)}T00:00:00Z`;
      const item = { '@type': 'Item', '@id': id, from: day(1), ...(random.chance(0.8) && { to: day(5) }) };
      for (const [name, { range, container }] of this.properties) {
        const value = () => random.pick(range === 'Owner' ? this.owners : VALUES[range]);
        if (container && random.chance(0.3)) continue;
        item[name] = ['Set', 'List'].includes(container) ? random.times(1, 3, value) : value();
      }
      this.items.set(id, item);
      return item;
    });
  }

  private move(from, to?) {
    if (to) this.properties.set(to, this.properties.get(from));
    this.properties.delete(from);
    for (const [id, { [from]: value, ...rest }] of this.items)
      this.items.set(id, to && value !== undefined ? { ...rest, [to]: value } : rest);
    return to;
  }

  /** A query that reads every property by the printer, the indexes and the columns. */
  get query() {
    const fields = [];
    const parts = [];
    for (const [name, { range, container }] of this.properties) {
      const page = (alias, args) =>
        parts.push(`${name}_${alias}: items(${args}) { totalCount nodes { id: documentId } }`);
      const isLink = range === 'Owner';
      fields.push(
        !isLink
          ? name
          : container === 'Set'
            ? `${name} { nodes { id: documentId } }`
            : `${name} { id: documentId }`,
      );
      if (['Set', 'List'].includes(container)) {
        page('empty', `where: { ${name}: { none: {} } }`);
        if (range === 'xsd:int' || range === 'xsd:long')
          page('has', `where: { ${name}: { some: { eq: 3 } } }`);
        continue;
      }
      parts.push(
        `${name}_groups: items { groups(by: [${name}]) { count key { ${isLink ? `${name} { id: documentId }` : name} } } }`,
      );
      if (isLink) continue;
      page(
        'null',
        `where: { ${name}: { isNull: true }, when: { intersects: { start: "2025-03-06" } } }, last: 5`,
      );
      page('up', `orderBy: [{ ${name}: ASC }], offset: 3`);
      page('down', `orderBy: [{ ${name}: DESC }], first: 12`);
      if (!/int|long|decimal|double/.test(range)) continue;
      parts.push(
        `${name}_sum: items(where: { ${name}: { gte: 3 } }) { aggregate { sum { ${name} } min { ${name} } } }`,
      );
    }
    return `{ items { nodes { id: documentId from to ${fields.join(' ')} } } ${parts.join(' ')} }`;
  }
}
