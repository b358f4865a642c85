import { MeanwhileError } from '../../errors.js';
import type { Schema } from '../../model/schema.js';
import { fileError } from '../input/file-error.js';
import { isNameless } from '../input/sources.js';
import { namedClass } from '../load/find-class.js';
import { classNameFor, looseName, stemsOf } from '../names.js';
import type { Reading } from '../reading.js';
import { ClassProfile } from './profile.js';

const MAX_CLASSES = 1000;

/** The classes that the files of an import hold and the store does not have yet. */
export class Survey {
  readonly classes = new Map<string, ClassProfile>();
  /** Nested objects that name their class. */
  readonly nested = new Map<string, ClassProfile>();
  private readonly byFile = new Map<string, ClassProfile | undefined>();

  constructor(
    readonly stored: Schema,
    private readonly className: string | undefined,
    readonly advance: Reading['advance'],
  ) {}

  /** Undefined if the store has the class. */
  named(name: string): ClassProfile | undefined {
    const known = this.classes.get(name);
    if (known || this.stored.findClass(name)) return known;
    return this.add(this.classes, name);
  }

  nestedNamed(name: string): ClassProfile {
    return this.nested.get(name) ?? this.add(this.nested, name);
  }

  /** The class of a file's records that name none. Undefined if the store has it. */
  ofFile(file: string): ClassProfile | undefined {
    if (!this.byFile.has(file)) this.byFile.set(file, this.namedAfter(file));
    return this.byFile.get(file);
  }

  private namedAfter(file: string): ClassProfile | undefined {
    if (namedClass(this.stored, file, this.className)) return undefined;
    const name = this.className ?? (isNameless(file) ? '' : classNameFor(stemsOf(file)[1]));
    if (name === '')
      throw fileError(file, undefined, 'It has no name to make a class of. Give one with --class.');
    const alike = [...this.classes.keys()].find((other) => looseName(other) === looseName(name));
    return this.named(alike ?? name);
  }

  private add(profiles: Map<string, ClassProfile>, name: string): ClassProfile {
    if (profiles.size >= MAX_CLASSES)
      throw new MeanwhileError('LIMIT_EXCEEDED', `One import infers ${MAX_CLASSES} classes at most.`);
    return profiles.set(name, new ClassProfile(name, true)).get(name)!;
  }
}
