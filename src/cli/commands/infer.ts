import { Command, Option } from 'commander';
import { inferSchema } from '../../formats/infer.js';
import { IMPORT_FORMATS, type ImportFormat } from '../../formats/types.js';
import { printSdl } from '../../model/sdl/print-sdl.js';
import { type FileFlags, fileOptionsOf, withFileOptions } from '../import/file-options.js';
import { withProgress } from '../import/progress.js';
import { print, say } from '../output.js';
import { filesOrPipe } from '../sources.js';

type Format = ImportFormat | 'sdl';

/** `--format` may be given twice: once for the files, and once for the output. */
function formatOption(): Option {
  const option = new Option(
    '--format <format>',
    "sdl to print SDL and not JSON; or the files' format; or each in turn",
  );
  const { parseArg } = option.choices([...IMPORT_FORMATS, 'sdl']);
  return option.argParser((format, earlier: Format[] = []) => [...earlier, parseArg!<Format>(format, 'sdl')]);
}

export const inferCommand = withFileOptions(new Command('infer'), formatOption())
  .description('print the document schema that import would infer, for editing')
  .action(
    async (
      named: string[],
      { format: formats = [], ...flags }: Omit<FileFlags, 'format'> & { format?: Format[] },
    ) => {
      const format = formats.findLast((each) => each !== 'sdl');
      const { files, options } = fileOptionsOf(named, flags);
      const { schema, notes } = await withProgress((onProgress) =>
        inferSchema(filesOrPipe(files), { ...options, format, onProgress }),
      );
      notes.forEach((note) => say(note));
      await print([formats.includes('sdl') ? printSdl(schema) : `${JSON.stringify(schema, null, 2)}\n`]);
    },
  );
