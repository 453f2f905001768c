import { defineConfig } from '@playwright/test';
import { findChromium } from './scripts/system.mjs';

const executablePath = findChromium();
if (!executablePath) throw new Error('Chromium is not on PATH. Install it, or name it in WEFT_CHROMIUM.');

const args = [
  '--disable-background-networking',
  '--disable-component-update',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

export default defineConfig({
  testDir: 'e2e/browser',
  testMatch: '*.spec.ts',
  // Each test has a server of its own.
  fullyParallel: true,
  workers: '100%',
  reporter: 'list',
  forbidOnly: Boolean(process.env.CI),
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: {
    viewport: { width: 1280, height: 800 },
    actionTimeout: 20_000,
    screenshot: 'only-on-failure',
    // The benchmarks measure with this: the browser as people run it.
    launchOptions: { executablePath, args },
  },
  // The tests take a browser that costs less.
  projects: [
    {
      use: {
        contextOptions: { reducedMotion: 'reduce' },
        launchOptions: {
          executablePath: findChromium('chromium-headless-shell'),
          args: [...args, '--disable-gpu'],
        },
      },
    },
  ],
});
