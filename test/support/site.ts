import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterFile } from './folders.js';

/** A server on loopback. A page is a body, `[headers, body, status]`, or a handler; `pages` may be changed later. */
export async function site(pages) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    requests.push({ path: request.url, method: request.method, headers: request.headers, body, at: Date.now() });
    const found = pages[request.url] ?? pages['*'] ?? [{}, 'Not here', 404];
    const page = typeof found === 'function' ? found(request, response) : found;
    if (page === undefined) return;
    const [headers, content, status = 200] = Array.isArray(page) ? page : [{}, page];
    response.writeHead(status, headers).end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterFile(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, pages, requests, server, paths: () => requests.map(({ path }) => path) };
}

export const rss = (...items) =>
  `<?xml version="1.0"?><rss version="2.0"><channel><title>Harbour news</title>${items.map((item) => `<item>${item}</item>`).join('')}</channel></rss>`;

/** A feed whose items link to `/NAME` on its own site. */
export const feedOf = (...names) => rss(...names.map((name) => `<title>${name}</title><link>/${name}</link>`));
