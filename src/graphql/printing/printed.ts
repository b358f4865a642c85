/** Text of which some parts may be still to come. Only the whole response waits, so no object needs a promise. */
export type Printed = string | Gap | readonly Printed[];

/** The place of some text that is still to come. */
export class Gap {
  printed: Printed | undefined = undefined;
  readonly filled: Promise<void>;

  /** Neither function may throw. */
  constructor(awaited: Promise<unknown>, print: (value: unknown) => Printed, fail: () => Printed) {
    this.filled = awaited.then(
      (value) => void (this.printed = print(value)),
      () => void (this.printed = fail()),
    );
  }
}

/** Waits for each gap in turn. */
export async function textOf(whole: Printed): Promise<string> {
  let text = '';
  for (const stack = [whole]; stack.length > 0;) {
    const part = stack.pop()!;
    if (typeof part === 'string') text += part;
    else if (part instanceof Gap) stack.push(part.printed ?? (await part.filled, part.printed!));
    else for (let i = part.length - 1; i >= 0; i--) stack.push(part[i]);
  }
  return text;
}
