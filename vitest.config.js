import { defineConfig } from 'vitest/config';
import { embedPlugin } from './scripts/embed.js';

export default defineConfig({
  plugins: [embedPlugin],
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/build.ts'],
    // The time-outs only catch a hang: speed is measured in bench/.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
  },
});
