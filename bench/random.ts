const SYLLABLES = 'al be cor dan el fi gor han is jo kel lu mar nor os pe qui ros sul tan ur ven wil yar zo'.split(' ');

/** The same on every run. */
export class Random {
  #seed = 1;

  /** From 0 up to 1. */
  next(): number {
    this.#seed = (this.#seed * 48_271) % 2_147_483_647;
    return this.#seed / 2_147_483_647;
  }

  /** From 1 up to `distinct`, skewed as real names are: a few common, most rare. */
  rank(distinct: number): number {
    return Math.floor(distinct ** this.next());
  }

  name(distinct: number): string {
    return nameAt(this.rank(distinct));
  }
}

export function nameAt(rank: number): string {
  return [...(rank + 25).toString(SYLLABLES.length)]
    .map((digit) => SYLLABLES[Number.parseInt(digit, SYLLABLES.length)])
    .join('');
}
