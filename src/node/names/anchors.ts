import type { Ds } from '../../lightning/names/records.ts';
import { fromHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';

/** The root's keys of 2017 and 2024, as IANA publishes them at https://data.iana.org/root-anchors/. */
export const ROOT_ANCHORS: readonly string[] = [
  '20326 8 2 E06D44B80B8F1D39A95C0B0D7C65D08458E880409BBC683457104237C7F8EC8D',
  '38696 8 2 683D2D0ACB8C9B712A1948B27F741219298D0A450D612C483AF444A4C0FB2B16',
];

/** Reads the data of a DS record as a zone file has it. Throws `invalidArgument`. */
export function parseAnchor(text: string): Ds {
  const [, keyTag, algorithm, digestType, digest] = /^(\d+) (\d+) (\d+) ((?:[\da-f]{2})+)$/i.exec(text) ?? [];
  if (!digest) {
    throw new LeydenError('invalidArgument', 'Write a trust anchor as key tag, algorithm, digest type and hex digest.');
  }
  return {
    keyTag: Number(keyTag),
    algorithm: Number(algorithm),
    digestType: Number(digestType),
    digest: fromHex(digest),
  };
}
