import { requireScope } from '../../caller.js';
import { badInput, MeanwhileError, quote } from '../../errors.js';
import { importSources } from '../../formats/import.js';
import { Scratch } from '../../formats/input/scratch.js';
import { listSources } from '../../formats/input/sources.js';
import { formatOfMediaType } from '../../formats/media-types.js';
import { type ImportOptions, type ImportSource, type Rejection, TIME_OPTIONS } from '../../formats/types.js';
import { checkRules } from '../../graphql/access/check-rules.js';
import { readUpload } from '../body.js';
import { isForm, readForm } from '../form.js';
import { checkParameters } from '../parameters.js';
import { jsonReply, type Reply } from '../reply.js';
import type { Call } from '../route.js';

const MAX_FILES = 200;
/** The response holds every rejected record, so their size in characters has a limit. */
const MAX_REJECTED = 64 * 1024 * 1024;

const TEXTS = [
  'format',
  'encoding',
  'delimiter',
  'dateOrder',
  'decimal',
  'timeZone',
  'records',
  'message',
  ...TIME_OPTIONS,
];
const FLAGS = ['dryRun', 'skipInvalid', 'noHeader', 'append', 'sync', 'endInclusive'];
const LISTS = ['ignore', 'key', 'rename', 'drop'];

/** The body is one file, or a multipart form of files in which the one called `schema` is the schema. */
export async function handle(call: Call): Promise<Reply> {
  const { graph, url, request, caller, signal } = call;
  call.countAs('writes');
  const options = optionsIn(url);
  const rejections: Rejection[] = [];
  let size = 0;
  const onReject = (rejection: Rejection): void => {
    rejections.push(rejection);
    if ((size += JSON.stringify(rejection).length) <= MAX_REJECTED) return;
    throw new MeanwhileError(
      'LIMIT_EXCEEDED',
      'The rejected records come to more than 64 MiB. Send less at once.',
    );
  };
  const report = await Scratch.use(async (scratch) => {
    const { sources, schema } = isForm(call)
      ? await keepFiles(call, scratch)
      : {
          sources: [{ name: url.searchParams.get('name') ?? '<body>', open: () => readUpload(call) }],
          schema: undefined,
        };
    // Inference only adds or widens classes, but a given schema can change every stored document, so it needs
    // `admin`.
    if (schema ?? (await listSources(sources)).schema) requireScope(caller, 'admin');
    const format = options.format ?? formatOfMediaType(request.headers['content-type']);
    return importSources(graph, sources, {
      ...options,
      format,
      schema,
      author: caller.author,
      signal,
      onReject,
      checkRules,
    });
  });
  return jsonReply({ ...report, ...(options.skipInvalid && { rejections }) });
}

function optionsIn(url: URL): ImportOptions {
  checkParameters(url, [...TEXTS, ...FLAGS, 'class', 'name'], LISTS);
  const parameters = url.searchParams;
  const options: Record<string, unknown> = { className: parameters.get('class') ?? undefined };
  for (const name of LISTS) options[name] = parameters.getAll(name);
  for (const [name, value] of parameters) {
    if (TEXTS.includes(name)) options[name] = value;
    if (!FLAGS.includes(name)) continue;
    if (!['', 'true', 'false'].includes(value))
      throw badInput(`${name} is ${quote(value)}, not true or false.`);
    options[name] = value !== 'false';
  }
  return options;
}

type Upload = Exclude<ImportSource, string>;

/** Keeps each part on disk, so that a slow upload does not hold up other writers. */
async function keepFiles(call: Call, scratch: Scratch): Promise<{ sources: Upload[]; schema?: Upload }> {
  const sources: Upload[] = [];
  let schema: Upload | undefined;
  await readForm(call, async (field, content, filename) => {
    if (sources.length >= MAX_FILES)
      throw new MeanwhileError('LIMIT_EXCEEDED', `One request takes ${MAX_FILES} files at most.`);
    if (field === 'schema' && schema) throw badInput('An import takes one schema at most.');
    if (field !== 'schema' && !filename)
      throw badInput(`The form's field ${quote(field)} is not a file. Options go in the URL.`);
    const upload = { name: filename || field, open: await scratch.keep(content) };
    if (field === 'schema') schema = upload;
    else sources.push(upload);
  });
  return { sources, schema };
}
