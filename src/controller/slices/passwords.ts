/** The hashes of slices' passwords, by their seals. Old ones stay, since history can bring their seals back. */
import { bytesToHex, randomBytes } from '@noble/hashes/utils';
import { attributesOf } from '../../config/changes.ts';
import { isSeal, replacePasswords } from '../../config/passwords.ts';
import { slicePassword } from '../../config/slices.ts';
import { type Change, type ConfigReader, readObject } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';

const FACT = 'slice-password';

/** What a preview shows for a new password. */
const BLANK_SEAL = `sealed:${'0'.repeat(32)}`;

/** Takes the place of what is no password, and is refused in its turn. */
const UNFIT = '';

export class SlicePasswords {
  private readonly hashes: Map<string, string>;

  constructor(
    private readonly memory: Memory,
    private readonly hash: (password: string) => Promise<string> = () =>
      Promise.reject(new Error('this Weft keeps no passwords')),
  ) {
    this.hashes = memory.recall(FACT);
  }

  hashOf(config: ConfigReader, slice: string): string | undefined {
    return this.hashes.get(readObject(config, '', 'slice', slice)?.password ?? '');
  }

  /** If it had passwords, the job must wait for `hashed`; the hashes then reach the store no later than it does. */
  seal(given: unknown): { request: unknown; hashed?: Promise<void> } {
    const passwords = new Map<string, string>();
    const request = replacePasswords(given, (value) => {
      const { data } = slicePassword.safeParse(value);
      if (data === undefined) return UNFIT;
      const seal = `sealed:${bytesToHex(randomBytes(16))}`;
      passwords.set(seal, data);
      return seal;
    });
    return { request, hashed: passwords.size > 0 ? this.keep(passwords) : undefined };
  }

  /** For a request that will not land. */
  conceal(request: unknown): unknown {
    return replacePasswords(request, (value) => (slicePassword.safeParse(value).success ? BLANK_SEAL : UNFIT));
  }

  warningsFor(changes: readonly Change[]): string[] {
    return changes.flatMap(({ name, after }) => {
      const { password } = attributesOf(after);
      const isForeign = isSeal(password) && password !== BLANK_SEAL && !this.hashes.has(password);
      return isForeign
        ? `${name},password: it was set on another Weft, and must be set again before the slice can sign in`
        : [];
    });
  }

  private async keep(passwords: ReadonlyMap<string, string>): Promise<void> {
    for (const [seal, password] of passwords) {
      const hash = await this.hash(password);
      this.hashes.set(seal, hash);
      this.memory.remember(FACT, seal, hash);
    }
  }
}
