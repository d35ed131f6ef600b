import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.mjs'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests run the built package, loaded by Node as a user's program loads it.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
