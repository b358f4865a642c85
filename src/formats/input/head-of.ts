/** The start of a text. The rest is not read. */
export async function headOf(text: AsyncIterable<string>, size: number): Promise<string> {
  let head = '';
  for await (const chunk of text) if ((head += chunk).length >= size) break;
  return head;
}
