import { getNamedType } from 'graphql';
import { type DocumentType, type Found, idSelection, isDocument, singleFields } from './fields.js';

/** How to label the documents of a class: the fields to select, and a function that makes the label from them. */
export interface Naming {
  readonly selection: string;
  label(document: Found): string;
}

const TITLE = /^(title|name|label|full_?name|display_?name|summary|subject)$/i;
const NAME_PART = /^(first|given|last|family|sur)_?name$/i;
const IDENTIFIER = /^(code|key|uuid|id)_?$|[a-z]Id$|_id$/;
const LONGEST = 120;

/** A title or a person's name if the class has one, or else its first text that is not an identifier. */
function ownNaming(type: DocumentType, except?: string): Naming & { readonly isTitle: boolean } {
  const texts = new Map(
    singleFields(type)
      .map(({ name, type }) => [name, getNamedType(type).name] as const)
      .filter(([name, held]) => name !== except && (held === 'String' || held === 'LangString')),
  );
  const names = [...texts.keys()];
  const title = names.find((name) => TITLE.test(name));
  const isFirst = (name: string): number => Number(/^(first|given)/i.test(name));
  const titles = title
    ? [title]
    : names.filter((name) => NAME_PART.test(name)).sort((a, b) => isFirst(b) - isFirst(a));
  const used = titles.length > 0 ? titles : names.filter((name) => !IDENTIFIER.test(name)).slice(0, 1);
  const text = (value: unknown): unknown => (value as { value?: string } | null)?.value ?? value;
  return {
    isTitle: titles.length > 0,
    selection: used.map((name) => (texts.get(name) === 'String' ? name : `${name} { value }`)).join(' '),
    label: (document) =>
      used
        .map((name) => text(document[name]))
        .join(' ')
        .trim(),
  };
}

/**
 * Labels a document with its own text or, failing that, its id. With `followsLink`, the title of its first link is
 * added, as in `search · 1.4.0`. `except` is a field to leave out, because the document's row already shows its
 * value.
 */
export function namingOf(type: DocumentType, followsLink = true, except?: string): Naming {
  const own = ownNaming(type, except);
  const link = (followsLink ? singleFields(type) : [])
    .flatMap(({ name, type: wrapped }) => {
      const target = getNamedType(wrapped);
      return isDocument(target) && target !== type && name !== except ? [{ name, ...ownNaming(target) }] : [];
    })
    .find(({ isTitle }) => isTitle);
  return {
    selection: `${idSelection(type)} ${own.selection} ${link ? `${link.name} { ${link.selection} }` : ''}`,
    label(document) {
      const text = own.label(document);
      const linked = link && document[link.name] ? link.label(document[link.name] as Found) : '';
      const parts = text.includes(linked) ? [text] : own.isTitle ? [text, linked] : [linked, text];
      const label = parts.filter(Boolean).join(' · ') || document.id;
      return label.length > LONGEST ? `${label.slice(0, LONGEST).toWellFormed()}…` : label;
    },
  };
}
