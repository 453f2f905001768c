import { chmodSync } from 'node:fs';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

/** Where a build goes. The server finds the console in the folder beside its own. */
const dist = process.env.WEFT_DIST ?? `${import.meta.dirname}/dist`;

export default defineConfig(({ isSsrBuild }) =>
  isSsrBuild
    ? {
        publicDir: false,
        // Loading hundreds of small modules would take a quarter of each start. These three find files of their own.
        ssr: { noExternal: true, external: ['better-sqlite3', 'pg', 'pino'] },
        plugins: [{ name: 'executable', writeBundle: () => chmodSync(`${dist}/server/weft.js`, 0o755) }],
        build: {
          target: 'node20',
          license: { fileName: 'licenses.md' },
          outDir: `${dist}/server`,
          emptyOutDir: true,
          rolldownOptions: {
            input: { weft: 'src/server/main.ts', 'pulse-thread': 'src/server/store/postgres/pulse-thread.ts' },
            output: { entryFileNames: '[name].js', chunkFileNames: '[name]-[hash].js' },
          },
        },
      }
    : {
        root: 'src/console',
        base: '/ui/',
        publicDir: '../../public',
        plugins: [react()],
        // React and Mantine, which every page needs, come to nearly 600 kB.
        build: {
          outDir: `${dist}/console`,
          emptyOutDir: true,
          chunkSizeWarningLimit: 700,
          // Else what the shell shares with pages comes as dozens of small files, which compress badly.
          rolldownOptions: {
            output: { codeSplitting: { groups: [{ name: 'shell', tags: ['$initial'], minShareCount: 2 }] } },
          },
          license: { fileName: 'licenses.md' },
        },
        server: {
          host: '127.0.0.1',
          proxy: { '/api': { target: `http://${process.env.WEFT_HTTP ?? '127.0.0.1:8080'}` } },
        },
      },
);
