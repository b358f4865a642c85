/** Copies a string into one piece of memory. V8 keeps a concatenation as a tree, and a slice keeps its source alive. */
export const flat = (text: string): string => Buffer.from(text).toString();
