import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { present } from '../values/errors.ts';
import { App } from './app.tsx';
import './styles/index.css';

createRoot(present(document.getElementById('app') ?? undefined, 'the element for the app')).render(
  <StrictMode>
    <App />
  </StrictMode>,
);

// After the load, so that filling the cache does not slow the first start. Without it the app only needs the network.
addEventListener('load', () => navigator.serviceWorker?.register('service-worker.js').catch(console.warn));
