import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** A worker loads the source once, for all its files. So a test must leave no global changed. */
const shared = { isolate: false, restoreMocks: true };

export default defineConfig({
  test: {
    // The tests on Open vSwitch spend much of their time waiting for switches and timers.
    maxWorkers: availableParallelism() + 1,
    projects: [
      { test: { ...shared, name: 'unit', include: ['{src,mocks}/**/*.test.{ts,tsx}'], testTimeout: 30_000 } },
      {
        test: { ...shared, name: 'ovs', include: ['e2e/ovs/**/*.test.ts'], testTimeout: 180_000, hookTimeout: 60_000 },
      },
    ],
  },
});
