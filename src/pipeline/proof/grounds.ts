/** What a proof has looked at. A change elsewhere cannot alter its result. */
import { maskOf, termOf } from '../../openflow/match.ts';
import type { Dpid, Flow, Match } from '../../openflow/model.ts';
import { isMetUnseen } from './sight.ts';

/** Beyond this many kinds of packet in one table, only what the others have in common is kept. */
const MOST_KINDS = 4;

interface Visit {
  /** By table: the bits that were fixed in each set that was looked up there. */
  readonly lookups: Map<number, Match[]>;
  usesGroups?: true;
  /** Those that packets entered or left the network by. */
  edges?: Set<number>;
}

function common(one: Match, other: Match): Match {
  return one.flatMap((term) => {
    const theirs = termOf(other, term.field);
    const mask = theirs ? maskOf(term) & maskOf(theirs) & ~(term.value ^ theirs.value) : 0n;
    return mask ? { field: term.field, value: term.value & mask, mask } : [];
  });
}

function mayMeet(match: Match, fixed: Match): boolean {
  return match.every((term) => {
    const known = termOf(fixed, term.field);
    return !known || !((term.value ^ known.value) & maskOf(term) & maskOf(known)) || isMetUnseen(term);
  });
}

export class Grounds {
  private readonly visits = new Map<Dpid, Visit>();

  switches(): Iterable<Dpid> {
    return this.visits.keys();
  }

  cameTo(dpid: Dpid): Visit {
    let visit = this.visits.get(dpid);
    if (!visit) {
      visit = { lookups: new Map() };
      this.visits.set(dpid, visit);
    }
    return visit;
  }

  looked(dpid: Dpid, table: number, fixed: Match): void {
    const { lookups } = this.cameTo(dpid);
    const kinds = lookups.get(table);
    if (!kinds) lookups.set(table, [fixed]);
    else kinds.push(kinds.length < MOST_KINDS ? fixed : common(kinds.pop() ?? [], fixed));
  }

  usedGroup(dpid: Dpid): void {
    this.cameTo(dpid).usesGroups = true;
  }

  crossedEdge(dpid: Dpid, port: number): void {
    const visit = this.cameTo(dpid);
    visit.edges = (visit.edges ?? new Set<number>()).add(port);
  }

  hasSwitch(dpid: Dpid): boolean {
    return this.visits.has(dpid);
  }

  hasEdge(dpid: Dpid, port: number): boolean {
    return this.visits.get(dpid)?.edges?.has(port) ?? false;
  }

  /** A bucket can watch another group, so any group counts where one was used. */
  hasGroups(dpid: Dpid): boolean {
    return this.visits.get(dpid)?.usesGroups ?? false;
  }

  mayMeet(dpid: Dpid, { table, match }: Flow): boolean {
    const kinds = this.visits.get(dpid)?.lookups.get(table);
    return kinds?.some((fixed) => mayMeet(match, fixed)) ?? false;
  }
}
