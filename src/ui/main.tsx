import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { messageOf, present } from '../values/errors.ts';
import { App } from './app.tsx';
import { keepInstallPrompt } from './state/install-prompt.ts';
import { languageChoice } from './state/language.ts';
import { log } from './state/log.ts';
import { shareLanguage } from './state/shared-language.ts';
import { followUpdates } from './state/update.ts';
import { warmFonts } from './state/warm-fonts.ts';
import './styles/index.css';
import './styles/install.css';

function report(error: unknown): void {
  console.warn(error);
  log('error', messageOf(error));
}

addEventListener('error', ({ message }) => log('error', message));
addEventListener('unhandledrejection', ({ reason }) => log('error', messageOf(reason)));
keepInstallPrompt();
warmFonts();
languageChoice.subscribe(() => shareLanguage(languageChoice.get()).catch(report));

createRoot(present(document.getElementById('app') ?? undefined, 'the element for the app'), {
  onCaughtError: report,
}).render(
  <StrictMode>
    <App />
  </StrictMode>,
);

// After the load, so that filling the cache does not slow the first start.
addEventListener('load', () => followUpdates().catch(report));
