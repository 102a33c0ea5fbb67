import { defineConfig } from 'vitest/config'

const project = (name, include, exclude = []) => ({
  test: {
    name,
    include,
    exclude,
    restoreMocks: true,
    // Node loads the build itself: through Vite's module wrappers the cryptography runs several times slower.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    setupFiles: ['test/setup.js'],
  },
})

export default defineConfig({
  test: {
    maxWorkers: 3,
    projects: [
      project('unit', ['test/**/*.test.js'], ['test/{browser,hosts,package}/**']),
      project('browser', ['test/browser/*.test.js']),
      project('hosts', ['test/hosts/*.test.js']),
      project('package', ['test/package/*.test.js']),
    ],
  },
})
