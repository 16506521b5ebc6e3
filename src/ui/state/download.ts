/** Long enough for any browser to have begun the download. */
const LINK_LIFE_MS = 60_000;

export function download(name: string, content: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([content.slice()], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), LINK_LIFE_MS);
}
