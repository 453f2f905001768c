import type { Fact } from '../store/store.ts';

/** Something outside Weft that a job changes: its switches, or its hosts' databases. One landing orders them. */
export interface Participant {
  /** Remembers what would put it back, and says whether there is anything to do. It changes nothing yet. */
  recordUndo(): Promise<boolean>;
  /** Runs once the undo is on disk, and resolves once the change is confirmed. */
  apply(): Promise<void>;
  /** The facts that hold its undo. They go in the same write as the job's commit. */
  undoFacts(): Omit<Fact, 'value'>[];
  /** Runs after any failure from `recordUndo` on. What cannot be reached is put back when it returns. */
  undo(): Promise<void>;
  /** Runs last, either way. */
  finish(landed: boolean): Promise<void> | void;
}
