import type { ImportProgress } from '../../formats/types.js';

/** Runs some work, and shows its progress: in place on a terminal, and now and then in a log. */
export async function withProgress<T>(
  work: (onProgress: (progress: ImportProgress) => void) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  const pause = stderr.isTTY ? 200 : 2000;
  const clear = stderr.isTTY ? '\r\x1b[K' : '';
  let next = performance.now() + pause;
  try {
    return await work(({ phase, file, records }) => {
      if (performance.now() < next) return;
      next = performance.now() + pause;
      const line = `${phase === 'reading' ? 'Reading' : 'Loading'} ${file}: ${records.toLocaleString('en')} records`;
      stderr.write(stderr.isTTY ? clear + line.slice(-(stderr.columns || 80) + 1) : `${line}\n`);
    });
  } finally {
    stderr.write(clear);
  }
}
