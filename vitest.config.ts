import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    projects: [
      { test: { name: 'unit', include: ['{src,mocks}/**/*.test.{ts,tsx}'], testTimeout: 30_000 } },
      { test: { name: 'ovs', include: ['e2e/ovs/**/*.test.ts'], testTimeout: 180_000, hookTimeout: 60_000 } },
    ],
  },
});
