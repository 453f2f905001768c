import { type Log, logFailure } from './log.ts';

/** Those who want to hear of something. One that throws is logged, and spoils nothing for the teller or the others. */
export class Listeners<Listener extends (...news: never[]) => void> extends Set<Listener> {
  /** `subject` completes "Weft failed to follow". */
  constructor(
    private readonly log: Log,
    private readonly subject: string,
  ) {
    super();
  }

  tell(...news: Parameters<Listener>): void {
    for (const listener of this) {
      try {
        listener(...news);
      } catch (error) {
        logFailure(this.log, `follow ${this.subject}`, error);
      }
    }
  }
}
