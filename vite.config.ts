import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';
import { VitePWA } from 'vite-plugin-pwa';
import project from './package.json' with { type: 'json' };
import { appChunks } from './scripts/app-chunks.ts';

/**
 * Modules that are loaded on demand, and that a wallet can do without offline unless it has used them. The service
 * worker keeps each when it is first used, and the others on the second visit. Nothing that closes a channel, claims or
 * recovers may be listed.
 */
const CAN_WAIT = [
  // Of no use offline.
  'checkpoints/\\w+',
  'nwc/service',
  'names/lookup',
  'liquidity/orders',
  'app/push-server',
  'lnurl/lnurl-checkout',
  'lnurl/success-action',
  'screens/(buy-room|connect-app|connections?|currency|notifications|sandbox)',
  // Of no use in a browser.
  'node/liquidity/provider',
  'resources/resource-guard',
  'graph/write-snapshot',
  // The page has English and pasting without them.
  'languages/(es|de)/index',
  'qr/decode',
  // Whoever needs these has used them: the first where WASM is missing, and the second to set a password.
  'noble/backend',
  'hashes/argon2',
];

const chunks = () => appChunks(new RegExp(`/(${CAN_WAIT.join('|')})\\.[jt]sx?$`));

export default defineConfig({
  // Every URL is relative, so the build works from any folder of any host.
  base: './',
  define: { APP_VERSION: JSON.stringify(process.env.LEYDEN_VERSION ?? project.version) },
  build: {
    outDir: 'dist/app',
    target: 'es2023',
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    cssCodeSplit: false,
  },
  // Or `@scure/bip39` brings a second copy.
  resolve: { dedupe: ['@noble/hashes'] },
  // As a module, the worker can load on demand what it rarely needs.
  worker: { format: 'es', plugins: () => [chunks()] },
  plugins: [
    react(),
    chunks(),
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
