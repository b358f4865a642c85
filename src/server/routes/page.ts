import { readFile } from 'node:fs/promises';
import { MeanwhileError } from '../../errors.js';
import { cacheableReply, type Reply, tagged } from '../reply.js';
import type { Call, Route } from '../route.js';

/** This relative path reaches the bundle from both `src/` and `dist/`. */
const BUNDLE = new URL('../../../dist/ui/', import.meta.url);

const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'self'",
  "require-trusted-types-for 'script'",
].join('; ');

const FILES = [
  ['/', 'index.html', 'text/html'],
  ['/ui/page.js', 'page.js', 'text/javascript'],
  ['/ui/page.css', 'page.css', 'text/css'],
  ['/ui/icon.svg', 'icon.svg', 'image/svg+xml'],
  ['/ui/licenses.txt', 'licenses.txt', 'text/plain'],
];

async function fileReply({ request }: Call, file: string, type: string): Promise<Reply> {
  const body = await readFile(new URL(file, BUNDLE)).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    throw new MeanwhileError('NOT_FOUND', 'The timeline page has not been built. Run "npm run build".');
  });
  const policies = { 'content-security-policy': POLICY, 'referrer-policy': 'no-referrer' };
  return cacheableReply(request.headers, tagged(body), type, policies);
}

/**
 * The page's links are relative, so under a prefix the page's own URL must end in a slash. Express and Connect take
 * the prefix off `url`, and keep the whole in `originalUrl`.
 */
function withSlash({ request, url }: Call): string | undefined {
  const last = request.originalUrl?.split('?')[0].split('/').at(-1);
  return last && url.pathname === '/' ? `./${last}/${url.search}` : undefined;
}

/** The timeline page and its assets. They hold no data, so anyone may have them. */
export const pageRoutes: Route[] = FILES.map(([path, file, type]) => ({
  methods: ['GET', 'HEAD'],
  path,
  scope: undefined,
  handle(call) {
    const location = withSlash(call);
    return location ? { status: 302, headers: { location } } : fileReply(call, file, type);
  },
}));
