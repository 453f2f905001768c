/** The plainest of file servers: one folder below one path, and 404 for all else. */
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

export interface StaticSite {
  /** Of the folder, with its last slash. */
  readonly url: string;
  /** The paths that it had no file for. */
  readonly missed: readonly string[];
  close(): void;
}

export async function serveFolder(folder: string, path: string): Promise<StaticSite> {
  const missed: string[] = [];
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url ?? '/', 'http://localhost');
    const file = join(folder, pathname.slice(path.length) || 'index.html');
    const content = pathname.startsWith(path) ? await readFile(file).catch(() => undefined) : undefined;
    if (!content) missed.push(pathname);
    response.writeHead(content ? 200 : 404, { 'content-type': TYPES[extname(file)] ?? 'text/plain' }).end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`,
    missed,
    close: () => server.close().closeAllConnections(),
  };
}
