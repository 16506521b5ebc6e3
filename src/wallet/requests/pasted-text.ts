/** Undoes what chat apps, e-mail and keyboards do to a request. Checksums catch whatever this gets wrong. */

/** Byte-order marks, zero-width spaces, soft hyphens and direction marks. */
const INVISIBLE = /\p{Cf}/gu;
/** East Asian keyboards type these in place of ASCII, from which they lie a fixed distance. */
const FULL_WIDTH = /[\uff01-\uff5e]/g;
const FULL_WIDTH_OFFSET = 0xfee0;
/** What a mail program puts before each line of a reply. */
const REPLY_MARKS = /^>[> \t]*/gm;
const WRAPPED = /^["'`“”‘’„«<([*]{1,8}(.*[^"'`“”‘’»>)\]*])["'`“”‘’»>)\]*]{1,8}[.,;!?]?$/s;
/** A name may begin with an underscore and a URL may end in one, and neither has a checksum. So only pairs go. */
const IN_ITALICS = /^(_{1,3})(.+)\1[.,;!?]?$/s;
/** The end of the sentence that a request stood in. Several dots are left, since they mean that it was cut short. */
const FINAL_PUNCTUATION = /(?<!\.)[.,;!?]$/;

/** The text without what was put around it or hidden in it. */
export function unwrap(pasted: string): string {
  const text = pasted
    .replace(INVISIBLE, '')
    .replace(FULL_WIDTH, (character) => String.fromCharCode(character.charCodeAt(0) - FULL_WIDTH_OFFSET))
    .trim()
    .replace(REPLY_MARKS, '');
  return text.replace(IN_ITALICS, '$2').replace(WRAPPED, '$1').replace(IN_ITALICS, '$2').trim();
}

/** An invoice, address or the like in one piece, after it was wrapped over lines or printed in groups. */
export const asOneWord = (text: string): string => text.replace(/\s/g, '').replace(FINAL_PUNCTUATION, '');
