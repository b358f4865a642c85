import { hash } from 'node:crypto';
import type { Route } from '../route.js';

/**
 * Runs in the page. GraphiQL reads `?query=` itself. The timeline links with `#query=`, since its queries may be too
 * long for a request's address. No token is written to localStorage.
 */
const OPTIONS_FROM_PAGE = `(() => {
  if (location.hash.startsWith('#query=')) history.replaceState(null, '', '?' + location.hash.slice(1));
  const token = sessionStorage.getItem('meanwhile.token');
  const role = sessionStorage.getItem('meanwhile.role');
  return {
    variables: new URLSearchParams(location.search).get('variables') ?? undefined,
    additionalHeaders: token ? { Authorization: 'Bearer ' + token, ...(role && { 'X-Meanwhile-Role': role }) } : {},
    shouldPersistHeaders: false,
  };
})()`;

/** The page is the same for every request, and holds nothing from the store. */
export function graphiqlRoute(sampleQuery: string | undefined): Route {
  let page: Promise<{ body: Buffer; etag: string }> | undefined;
  return {
    methods: ['GET'],
    path: '/graphql',
    accept: 'text/html',
    scope: undefined,
    async handle({ request }) {
      const { body, etag } = await (page ??= render(sampleQuery));
      // A link can fill in a mutation, so no other site may frame the button that runs it.
      const headers = {
        etag,
        'cache-control': 'no-cache',
        'content-security-policy': "frame-ancestors 'self'",
      };
      if (request.headers['if-none-match'] === etag) return { status: 304, headers };
      return { status: 200, headers: { ...headers, 'content-type': 'text/html; charset=utf-8' }, body };
    },
  };
}

async function render(defaultQuery: string | undefined): Promise<{ body: Buffer; etag: string }> {
  // GraphiQL is 9 MB of source, which most servers never need.
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const plain = { title: 'Meanwhile' };
  const options = JSON.stringify({ ...plain, defaultQuery }).replaceAll('<', '\\u003c');
  const html = renderGraphiQL(plain).replace(
    JSON.stringify(plain),
    () => `{ ...${options}, ...${OPTIONS_FROM_PAGE} }`,
  );
  const body = Buffer.from(html.trimStart());
  return { body, etag: `"${hash('sha256', body, 'base64url')}"` };
}
