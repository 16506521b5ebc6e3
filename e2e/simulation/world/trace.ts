import { createHash } from 'node:crypto';

/** The story of a run, for people; and a digest that also covers every byte sent and stored. */
export class Trace {
  readonly lines: string[] = [];
  readonly #hash = createHash('sha256');

  constructor(private readonly stamp: () => string) {}

  /** What the simulator does. */
  act(sentence: string): void {
    this.#add(sentence);
  }

  /** What comes of it. */
  note(sentence: string): void {
    this.#add(`    ${sentence}`);
  }

  absorb(bytes: Uint8Array): void {
    this.#hash.update(bytes);
  }

  digest(): string {
    return this.#hash.copy().digest('hex');
  }

  #add(text: string): void {
    this.#hash.update(text);
    this.lines.push(`${this.stamp()}  ${text.replace(/\b([0-9a-f]{8})[0-9a-f]{56,58}\b/g, '$1')}`);
  }
}
