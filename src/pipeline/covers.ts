import { covers, termOf } from '../openflow/match.ts';
import { type Flow, flow, type Match } from '../openflow/model.ts';
import { TupleSpace } from './tuple-space.ts';

/** Finds the matches that cover another, at the cost of one probe for each shape among them. */
export class Covers<T> {
  private readonly space = new TupleSpace<{ readonly flow: Flow; readonly value: T }>();

  /** Of equal matches, the first stays. */
  add(match: Match, value: T): void {
    if (!this.space.get(match, 0)) this.space.put({ flow: flow({ match, priority: 0 }), value });
  }

  of(narrow: Match): T[] {
    const found = this.space.above(-1, (field) => termOf(narrow, field)?.value ?? 0n);
    return found.flatMap((one) => (covers(one.flow.match, narrow) ? [one.value] : []));
  }
}
