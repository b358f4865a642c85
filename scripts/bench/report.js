// Prints results as Markdown tables, a row at a time.

/** Three figures, which is as many as these measurements have. */
export const figure = (value) =>
  value === undefined || Number.isNaN(value)
    ? '–'
    : Number(value.toPrecision(3)).toLocaleString('en', { maximumSignificantDigits: 3 });

export const ratio = (a, b) => (a === undefined || b === undefined ? '–' : `${figure(a / b)}×`);

export function row(...cells) {
  console.log(`| ${cells.map((cell) => (typeof cell === 'string' ? cell : figure(cell))).join(' | ')} |`);
}

export function table(title, ...headings) {
  console.log(`\n### ${title}\n`);
  row(...headings);
  row(...headings.map((_, i) => (i === 0 ? '---' : '--:')));
}

export const latencies = (result) => (result ? `${figure(result.p50)} / ${figure(result.p99)}` : '–');
