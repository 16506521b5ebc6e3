import { checkScreen } from './support/access.ts';
import { test } from './support/fixtures.ts';
import { tour } from './support/tour.ts';

test.use({ viewport: { width: 320, height: 640 } });

test('the screens pass axe in both themes, and fit 320 pixels', async ({ page, wallet, sandbox }) => {
  await tour(wallet, sandbox, (screen) => checkScreen(page, screen));
});
