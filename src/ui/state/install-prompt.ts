import { observable } from './observable.ts';

/** Chromium's offer to install the app. It comes once, early, and can be used once. */
export const installPrompt = observable<{ prompt(): Promise<unknown> } | undefined>(undefined);

export function keepInstallPrompt(): void {
  addEventListener('beforeinstallprompt', (event) => {
    // Or a banner would cover whatever the user is doing.
    event.preventDefault();
    installPrompt.set(event as Event & { prompt(): Promise<unknown> });
  });
  addEventListener('appinstalled', () => installPrompt.set(undefined));
}
