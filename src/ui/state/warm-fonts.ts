/** The type scale, as the first screens of a wallet use it. */
const FONTS = [
  '400 var(--size-secondary) var(--font-text)',
  '500 var(--size-secondary) var(--font-text)',
  '600 var(--size-secondary) var(--font-text)',
  '400 var(--size-small) var(--font-text)',
  '500 var(--size-small) var(--font-text)',
  '600 var(--size-small) var(--font-text)',
  '500 0.75rem var(--font-text)',
  '600 var(--size-body) var(--font-text)',
  '600 var(--size-large) var(--font-display)',
  '600 var(--size-title) var(--font-display)',
  '600 var(--size-figure) var(--font-display)',
  '400 var(--size-secondary) var(--font-code)',
];

const SAMPLE = 'Balance, send and receive: +1,234,567,890 − sat…';

/**
 * Most of a screen's first layout goes into finding and setting up its fonts. This does it beforehand, one font to a
 * task, while the page waits for the wallet.
 */
export function warmFonts(): void {
  const fonts = FONTS.values();
  function warmNext(): void {
    const { value: font } = fonts.next();
    if (font === undefined) return;
    const sample = document.createElement('span');
    Object.assign(sample.style, { font, position: 'fixed', visibility: 'hidden' });
    sample.textContent = SAMPLE;
    document.body.appendChild(sample).getBoundingClientRect();
    sample.remove();
    setTimeout(warmNext);
  }
  setTimeout(warmNext);
}
