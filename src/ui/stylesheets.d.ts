/** Vite bundles a stylesheet that is imported. It exports nothing. */
declare module '*.css';
