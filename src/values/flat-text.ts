/** The same text in one piece. One that was built up from parts is slow to copy, and may hold on to much more. */
export const flat = (text: string): string => Buffer.from(text).toString();
