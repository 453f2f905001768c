/**
 * Idempotency keys for the console's writes. A write repeats the one before it if it is the same, and that one is still
 * under way, got no answer, or was the first half of a double click. It then has the same key, so the server acts once.
 */

/** How long a write can be repeated after it has ended. */
const KEPT_MS = { answered: 2000, inDoubt: 300_000 } as const;

interface Write {
  readonly request: string;
  readonly key: string;
  isAnswered?: boolean;
}

let last: Write | undefined;
let isSecondPress = false;

if (typeof document !== 'undefined') {
  const early = { capture: true };
  document.addEventListener('click', ({ detail }) => (isSecondPress = detail > 1), early);
  document.addEventListener('keydown', ({ repeat }) => (isSecondPress = repeat), early);
}

/** A page on plain http has no `crypto.randomUUID`. */
export function randomId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join('-');
}

export async function withKey<Answer>(
  request: string,
  send: (key: string) => Promise<Answer>,
  leavesDoubt: (error: unknown) => boolean,
): Promise<Answer> {
  const isRepeat = last?.request === request && (!last.isAnswered || isSecondPress);
  const write: Write = { request, key: last && isRepeat ? last.key : randomId() };
  last = write;
  try {
    const answer = await send(write.key);
    write.isAnswered = true;
    return answer;
  } catch (error) {
    write.isAnswered = !leavesDoubt(error);
    throw error;
  } finally {
    const forget = (): void => {
      if (last === write) last = undefined;
    };
    setTimeout(forget, write.isAnswered ? KEPT_MS.answered : KEPT_MS.inDoubt);
  }
}
