import { CHROMIUM_ARGUMENTS } from '../../../scripts/find-chromium.js';

/** Even headless, Chromium renders parts of its toolbar as web pages, in a new process for every profile. */
const UNSEEN_WINDOW = [
  'InitialWebUI',
  'PreloadTopChromeWebUI',
  'SpareRendererForSitePerProcess',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'WebUIOmniboxPopup',
  'WebUIReloadButton',
];

/** Chromium heeds only the last `--disable-features`, so ours has to repeat Playwright's. */
const PLAYWRIGHT_DISABLES = [
  'AimEnabled',
  'AvoidCorsURLLoaderRestartOnRedirect',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'SuppressFullscreenFromUnfocusedView',
  'ThirdPartyStoragePartitioning',
];

/** For a Chromium that spends its time on the app: it emulates no graphics card, and draws no window. */
export const LEAN_ARGUMENTS = [
  ...CHROMIUM_ARGUMENTS,
  '--disable-gpu',
  '--disable-software-rasterizer',
  '--disable-extensions',
  '--disable-component-extensions-with-background-pages',
  '--disable-default-apps',
  '--disable-field-trial-config',
  `--disable-features=${[...UNSEEN_WINDOW, ...PLAYWRIGHT_DISABLES].join()}`,
];
