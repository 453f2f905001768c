/** Finds an option that would be ignored, so that a job never lands without the caution that was asked for. */
import { distance } from 'fastest-levenshtein';

const OPTIONS = ['dry_run', 'confirm_within', 'override', 'at', 'base'];

/** A shorter word is one slip away from too many others. */
const FEWEST_LETTERS_FOR_A_SLIP = 6;

const lettersOf = (word: string): string => word.toLowerCase().replace(/[-_ ]/g, '');

function optionMeantBy(key: string): string | undefined {
  return OPTIONS.find((option) => {
    const letters = lettersOf(option);
    return distance(lettersOf(key), letters) <= (letters.length < FEWEST_LETTERS_FOR_A_SLIP ? 0 : 1);
  });
}

/** Why `given` cannot be taken, where only the keys in `known` have an effect. Any other key is the client's own. */
export function ignoredOption(given: unknown, known: readonly string[] = []): string | undefined {
  for (const [key, value] of Object.entries(typeof given === 'object' ? { ...given } : {})) {
    const option = known.includes(key) || (value ?? false) === false ? undefined : optionMeantBy(key);
    if (!option) continue;
    if (known.includes(option)) return `unknown option '${key}'; did you mean '${option}'?`;
    if (option === 'base') return `'${key}' belongs in 'params'`;
    return `'${key}' can be given only for a whole job, in the body of POST /api/v1/jobs`;
  }
  return undefined;
}
