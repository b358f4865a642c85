import { looseName } from '../../names.js';
import type { ClassProfile, FieldProfile } from '../../profile/profile.js';
import { sideOf, subjectOf } from '../../time-words.js';

/** A field that holds one plain value, at the top of a record or in its subdocuments. */
export interface Leaf {
  readonly path: string;
  readonly field: FieldProfile;
  /** Its path, without the objects whose names say nothing. */
  readonly name: string;
  readonly isNested: boolean;
  /** Whether it is inside an object that describes something else, such as the record's author. */
  readonly isForeign: boolean;
  /** The share of the records that have a value for it. */
  readonly share: number;
}

/** Objects that hold a record's own fields, or its own times. */
const TRANSPARENT =
  /^(?:fields|properties|attributes|data|node|source|resource|(?:time)?(?:interval|range|span|frame)|(?:effective|performed|actual)?period|when|dates|times|timing|schedule|duration|validity)$/;

export function leavesOf(
  profile: ClassProfile,
  subdocumentOf: (field: FieldProfile) => ClassProfile | undefined,
  outer?: Leaf,
  count = profile.count,
): Leaf[] {
  return [...profile.fields.values()].flatMap((field) => {
    const path = outer ? `${outer.path}.${field.name}` : field.name;
    const isTransparent = field.objects.size > 0 && TRANSPARENT.test(looseName(field.name));
    const name = `${outer?.name ?? ''} ${isTransparent ? '' : field.name}`.trim();
    const isForeign = outer?.isForeign ?? false;
    const leaf = {
      path,
      field,
      name,
      isNested: outer !== undefined,
      isForeign,
      share: field.total / count,
    };
    if (field.arrayDepth > 0) return [];
    if (field.objects.size === 0) return [leaf];
    const nested = subdocumentOf(field);
    if (!nested || path.split('.').length > 3) return [];
    const subject = subjectOf(field.name);
    const isOwn =
      isTransparent ||
      subject.length === 0 ||
      (subject.length === 1 && (sideOf(field.name, 'start') ?? sideOf(field.name, 'end')));
    return leavesOf(nested, subdocumentOf, { ...leaf, isForeign: isForeign || !isOwn }, count);
  });
}

export const isDate = ({ field }: Leaf): boolean => field.kind === 'date' || field.kind === 'dateTime';
