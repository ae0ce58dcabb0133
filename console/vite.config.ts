import { defineConfig } from 'vite';

export default defineConfig({
  // Relative, so that it works below any path that a gateway or proxy adds.
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../dist/console',
    emptyOutDir: true,
    assetsInlineLimit: 0,
    // Libraries say "use client" to servers that render React, and there is none here.
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
  server: { proxy: { '/api': 'http://127.0.0.1:8080' } },
});
