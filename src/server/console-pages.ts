import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { serveStatic } from '@hono/node-server/serve-static';
import { Hono } from 'hono';
import { compress } from 'hono/compress';

/** The built console is beside the built server. From source, it is wherever the last build put it. */
export function consoleFolder(): string {
  const program = realpathSync(process.argv[1] ?? '.');
  if (!program.endsWith('.ts')) return join(dirname(program), '../console');
  return join(process.env.WEFT_DIST ?? join(dirname(program), '../../dist'), 'console');
}

/** The console's files, to be mounted at /ui. */
export function consolePages(root: string): Hono {
  if (!existsSync(join(root, 'index.html'))) {
    return new Hono().get('*', (c) => c.text('The console is not built. Run "npm run build" and restart.\n', 503));
  }
  return new Hono()
    .use(compress(), async (c, next) => {
      await next();
      // An asset's name holds a hash of its content.
      const lasting = c.res.ok && c.req.path.startsWith('/ui/assets/');
      c.header('Cache-Control', lasting ? 'public, max-age=31536000, immutable' : 'no-cache');
      c.header('Vary', 'Accept-Encoding');
    })
    .get('*', serveStatic({ root, rewriteRequestPath: (path) => path.slice('/ui'.length) }))
    .get('/assets/*', (c) => c.notFound())
    .get('*', serveStatic({ root, path: 'index.html' }));
}
