import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, type Page } from '@playwright/test';

const WCAG_AA = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];
/** The narrowest screen that WCAG asks for, which is also a 1280 pixel window at 400% zoom. */
const NARROW = { width: 320, height: 640 };

/** Axe's own builder would send the whole of it, unminified, at each use. That takes longer than the checks. */
const AXE = createRequire(import.meta.resolve('@axe-core/playwright')).resolve('axe-core/axe.min.js');

async function violations(page: Page, runOnly: string[]) {
  if (await page.evaluate(() => !('axe' in window))) await page.evaluate(`${readFileSync(AXE, 'utf8')};undefined`);
  return page.evaluate(async (runOnly) => {
    const { axe } = window as unknown as { axe: typeof import('axe-core') };
    const { violations } = await axe.run({ runOnly, resultTypes: ['violations'], selectors: false });
    return violations.map(({ id, nodes }) => [id, nodes.map(({ html, failureSummary }) => [html, failureSummary])]);
  }, runOnly);
}

/**
 * Fails the test, without ending it, unless what is showing meets WCAG 2.2 AA in both themes as far as axe can tell,
 * and fits 320 pixels. It leaves the page at its former size, in the light theme.
 */
export async function checkScreen(page: Page, name?: string): Promise<void> {
  const screen = name ?? (await page.title());
  const size = page.viewportSize() ?? NARROW;
  const isWider = size.width !== NARROW.width;
  if (isWider) await page.setViewportSize(NARROW);
  // Only the colours differ between the themes.
  await page.emulateMedia({ colorScheme: 'dark' });
  expect.soft(await violations(page, ['color-contrast']), `${screen}, dark`).toEqual([]);
  await page.emulateMedia({ colorScheme: 'light' });
  expect.soft(await violations(page, WCAG_AA), screen).toEqual([]);
  expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), `${screen}, width`).toBe(NARROW.width);
  if (isWider) await page.setViewportSize(size);
}
