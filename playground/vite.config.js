import { defineConfig } from 'vite';
import { manual } from './manual.js';

export default defineConfig({
  // Relative addresses let the built site live in any folder of any static host.
  base: './',
  plugins: [manual],
  build: {
    // A data: address would break a strict content security policy.
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1000,
  },
});
