/** The console as a static site, with Weft itself running in the page. See docs/reference/demo.md. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import react from '@vitejs/plugin-react';
import { defineConfig, type Plugin } from 'vite';

const dist = process.env.WEFT_DIST ?? `${import.meta.dirname}/dist`;

const serviceWorker: Plugin = {
  name: 'msw-service-worker',
  generateBundle() {
    const source = readFileSync(createRequire(import.meta.url).resolve('msw/mockServiceWorker.js'));
    this.emitFile({ type: 'asset', fileName: 'mockServiceWorker.js', source });
  },
};

const hashRouter: Plugin = {
  name: 'hash-router',
  enforce: 'pre',
  resolveId: (source, importer) =>
    source === 'react-router' && importer?.endsWith('/src/console/routes.tsx')
      ? `${import.meta.dirname}/mocks/site/router.ts`
      : undefined,
};

export default defineConfig({
  root: 'mocks/site',
  mode: 'demo',
  base: './',
  publicDir: '../../public',
  plugins: [react(), hashRouter, serviceWorker],
  // A page's query is in the fragment, with its path. mocks/site/router.ts defines this.
  define: { 'window.location.search': 'window.pageQuery' },
  // The controller, every API and msw are all needed before the first page.
  build: {
    outDir: `${dist}/demo`,
    emptyOutDir: true,
    chunkSizeWarningLimit: 2500,
    license: { fileName: 'licenses.md' },
  },
});
