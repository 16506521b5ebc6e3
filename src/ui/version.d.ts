/** Set by the build: see `vite.config.ts`. */
declare const APP_VERSION: string;
