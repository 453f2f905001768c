import { LONGEST_RULE } from '../../tokens.ts';

const TIMES_ITS_LENGTH = 16;

/** How much text a script's variables and files may make, since a few lines can double a value again and again. */
export class Allowance {
  private left: number;

  constructor(scriptLength: number) {
    this.left = 2 * LONGEST_RULE + TIMES_ITS_LENGTH * scriptLength;
  }

  take(characters: number): boolean {
    this.left -= characters;
    return this.left >= 0;
  }
}
