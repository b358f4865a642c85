import { lazy } from '../../lazy.js';
import { cacheableReply, tagged } from '../reply.js';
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
  const page = lazy(async () => tagged(await render(sampleQuery)));
  return {
    methods: ['GET'],
    path: '/graphql',
    accept: 'text/html',
    scope: undefined,
    async handle({ request }) {
      // A link can fill in a mutation, so no other site may frame the button that runs it.
      const policies = { 'content-security-policy': "frame-ancestors 'self'" };
      return cacheableReply(request.headers, await page(), 'text/html', policies);
    },
  };
}

async function render(defaultQuery: string | undefined): Promise<Buffer> {
  // GraphiQL is 9 MB of source, which most servers never need.
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const plain = { title: 'Meanwhile' };
  const options = JSON.stringify({ ...plain, defaultQuery }).replaceAll('<', '\\u003c');
  const html = renderGraphiQL(plain).replace(
    JSON.stringify(plain),
    () => `{ ...${options}, ...${OPTIONS_FROM_PAGE} }`,
  );
  return Buffer.from(html.trimStart());
}
