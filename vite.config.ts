import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';
import { VitePWA } from 'vite-plugin-pwa';
import project from './package.json' with { type: 'json' };

/**
 * Modules that the worker loads on demand, and that are of no use offline. They go to `assets/online/`, which the
 * service worker leaves for the second visit.
 */
const ONLINE_ONLY =
  /\/(checkpoints\/\w+|nwc\/service|names\/lookup|liquidity\/orders|node\/liquidity\/provider|app\/push-server)\.ts$/;

/** These go there too: most first visits never use them, and the page has English and pasting without them. */
const DISPENSABLE = /\/(languages\/(es|de)\/index\.ts|qr\/decode\.js)$/;

const canWait = (module: string) => ONLINE_ONLY.test(module) || DISPENSABLE.test(module);

const chunkFileNames = ({ facadeModuleId }: { facadeModuleId?: string | null }) =>
  `assets/${canWait(facadeModuleId ?? '') ? 'online/' : ''}[name]-[hash].js`;

export default defineConfig({
  // Every URL is relative, so the build works from any folder of any host.
  base: './',
  define: { APP_VERSION: JSON.stringify(process.env.LEYDEN_VERSION ?? project.version) },
  build: {
    outDir: 'dist/app',
    target: 'es2023',
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: { output: { chunkFileNames } },
  },
  // As a module, the worker can load on demand what it rarely needs.
  worker: { format: 'es', rolldownOptions: { output: { chunkFileNames } } },
  plugins: [
    react(),
    VitePWA({
      strategies: 'injectManifest',
      srcDir: 'workers',
      filename: 'service-worker.ts',
      // The page registers it, once the wallet has started: the plugin's own way is a script in the HTML.
      injectRegister: false,
      includeManifestIcons: false,
      injectManifest: { globPatterns: ['**/*.{html,css,js,wasm,svg}'], rollupFormat: 'iife' },
      manifest: {
        name: 'Leyden',
        short_name: 'Leyden',
        description: 'A self-custodial Lightning wallet that is a whole Lightning node in your browser.',
        display: 'standalone',
        background_color: '#171b34',
        theme_color: '#171b34',
        categories: ['finance'],
        // A second window would only find the wallet open in the first.
        launch_handler: { client_mode: 'navigate-existing' },
        shortcuts: [
          { name: 'Receive', url: './#/receive' },
          { name: 'Send', url: './#/send' },
        ],
        protocol_handlers: ['bitcoin', 'web+lightning'].map((protocol) => ({ protocol, url: './#/link/%s' })),
        share_target: {
          action: './share',
          method: 'GET',
          enctype: 'application/x-www-form-urlencoded',
          params: { text: 'text', url: 'url' },
        },
        icons: [
          { src: 'icon-192.png', sizes: '192x192', type: 'image/png' },
          { src: 'icon-512.png', sizes: '512x512', type: 'image/png' },
          { src: 'icon-maskable-512.png', sizes: '512x512', type: 'image/png', purpose: 'maskable' },
        ],
      },
    }),
  ],
});
