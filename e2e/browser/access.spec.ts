import { AxeBuilder } from '@axe-core/playwright';
import { expect, test } from './support/fixtures.ts';
import { tour } from './support/tour.ts';

const WCAG_AA = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];

test.use({ viewport: { width: 320, height: 640 } });

async function violations(page, runOnly: string[]) {
  // The builder sends all of axe to the page at each use, which takes longer than the checks. So it is used just once.
  if (await page.evaluate(() => !window.axe)) {
    await new AxeBuilder({ page }).setLegacyMode().withRules('document-title').analyze();
  }
  return page.evaluate(async (runOnly) => {
    const { violations } = await window.axe.run({ runOnly, resultTypes: ['violations'] });
    return violations.map(({ id, nodes }) => [id, nodes.map(({ html }) => html)]);
  }, runOnly);
}

test('the screens pass axe in both themes, and fit 320 pixels', async ({ page, wallet, sandbox }) => {
  await tour(wallet, sandbox, async (screen) => {
    expect.soft(await violations(page, WCAG_AA), screen).toEqual([]);
    expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), screen).toBe(320);
    // Only the colours differ between the themes.
    await page.emulateMedia({ colorScheme: 'dark' });
    expect.soft(await violations(page, ['color-contrast']), `${screen}, dark`).toEqual([]);
    await page.emulateMedia({ colorScheme: 'light' });
  });
});
