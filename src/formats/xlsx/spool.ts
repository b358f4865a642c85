import type { BinaryFile } from '../input/bytes.js';
import { MAX_RECORD, tooLong } from '../input/file-error.js';
import type { Scratch } from '../input/scratch.js';
import { cellText, type Sheet, SheetRow } from '../input/sheet.js';
import type { Reading } from '../reading.js';
import type { Cell, Cells } from './worksheet.js';

const HEAD_ROWS = 100;
const BATCH_SIZE = 256 * 1024;

export interface Spooled extends Pick<Sheet, 'head' | 'isBlankColumn' | 'rows'> {
  readonly width: number;
}

/**
 * Keeps a worksheet's rows in a temporary file, since a table is read several times and its XML is slow to parse.
 * Blank rows are left out, and so are the blank columns at either side.
 */
export async function spool(
  { name, allowance }: BinaryFile,
  batches: AsyncIterable<readonly Cells[]>,
  scratch: Scratch,
  { advance }: Reading,
): Promise<Spooled> {
  const disk = await scratch.file();
  const lengths: number[] = [];
  const head: Cells[] = [];
  const isFilled: boolean[] = [];
  let waiting = '';
  const write = async (): Promise<void> => {
    const bytes = Buffer.from(`[${waiting.slice(1)}]`);
    waiting = '';
    allowance.spend(bytes.length);
    lengths.push(bytes.length);
    await disk.appendFile(bytes);
    await advance(name, 0);
  };
  for await (const batch of batches) {
    for (const row of batch) {
      const [line, cells] = row;
      if (cells.length === 0) continue;
      for (let i = 0; i < cells.length; i++) isFilled[i] ||= cells[i] !== null;
      const text = JSON.stringify(row);
      if (text.length > MAX_RECORD) throw tooLong(name, line, 'Leave out its longest column.');
      if (head.length < HEAD_ROWS) head.push(row);
      if ((waiting += `,${text}`).length >= BATCH_SIZE) await write();
    }
  }
  await write();

  const left = Math.max(0, isFilled.indexOf(true));
  const width = isFilled.length - left;
  const padded = (cells: readonly Cell[]): Cell[] =>
    Array.from({ length: width }, (_, i) => cells[left + i] ?? null);
  return {
    width,
    head: head.map(([line, cells]) => new SheetRow(line, padded(cells).map(cellText))),
    isBlankColumn: (index) => !isFilled[left + index],
    async *rows() {
      let position = 0;
      for (const length of lengths) {
        const { buffer } = await disk.read(Buffer.allocUnsafe(length), 0, length, position);
        position += length;
        yield (JSON.parse(buffer.toString()) as Cells[]).map(
          ([line, cells]) => new SheetRow(line, cells.slice(left)),
        );
      }
    },
  };
}
