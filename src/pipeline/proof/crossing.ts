/** Walks a set of packets through one switch, a table at a time. What a table has split, the next can take together. */
import type { Action, Dpid, Group } from '../../openflow/model.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { CtAction, Tracked } from '../conntrack.ts';
import type { Datapath } from '../datapath.ts';
import { Evaluation, type Oracle } from '../evaluation.ts';
import { DROP_WORDS, unjudgedWords } from '../fate.ts';
import type { Lookup } from '../flow-table.ts';
import { type State, startingState, untracked } from '../state.ts';
import { type Change, type Rule, type Trace, type Unjudged, walk } from '../trace.ts';
import { Choices } from './choices.ts';
import type { Grounds } from './grounds.ts';
import type { Packets } from './packets.ts';
import { NONE, type PacketSet } from './sets.ts';
import { Sight } from './sight.ts';
import { type Sorter, Sorting } from './sorting.ts';
import type { Space } from './space.ts';

/** The packets of `set`, each as `packets` says that it is now. */
export interface Flock {
  set: PacketSet;
  readonly packets: Packets;
}

/** Packets that come to something that Weft cannot judge: what `why` says, or else this port. */
export interface Doubt {
  readonly dpid: Dpid;
  readonly set: PacketSet;
  readonly why?: string;
  readonly port?: number;
}

/** What befalls packets anywhere on their way. */
export interface Findings<R extends Rule> {
  readonly doubts: Doubt[];
  /** Their TTL runs out. */
  expired: PacketSet;
  /** A rule or a switch treats the fragments among them in its own way, and not only because it sees no ports. */
  toldApart: PacketSet;
  /** They go to the controller, or come to the tables that report to it. */
  reported: PacketSet;
  /** They match a rule that `isOfNote` picks, or a mirror copies them. */
  noted: PacketSet;
  /** The rules without actions that they match. */
  readonly drops: { readonly dpid: Dpid; readonly rule: R; readonly set: PacketSet }[];
}

export interface Watch<R extends Rule> {
  readonly grounds?: Grounds;
  isOfNote?(rule: R): boolean;
}

export function noFindings<R extends Rule>(): Findings<R> {
  return { doubts: [], expired: NONE, toldApart: NONE, reported: NONE, noted: NONE, drops: [] };
}

export interface Crossed<R extends Rule> {
  /** What leaves by each port. */
  readonly outputs: ReadonlyMap<number, readonly Flock[]>;
  readonly findings: Findings<R>;
}

interface Waiting {
  /** None before the first table. */
  readonly table: number | undefined;
  state: State<Packets>;
  set: PacketSet;
}

/** Setting an evaluation up and running its actions, beside its lookups. */
const RUN_EFFORT = 0.25;
const RUNS_PER_STEP = 32;
/** How many of those that wait for a table are tried for a join. */
const MOST_JOINED = 16;

export class Crossing<R extends Rule> implements Oracle<R, Packets>, Sorter<R> {
  private readonly outputs = new Map<number, Flock[]>();
  private readonly findings = noFindings<R>();
  private readonly waiting: Waiting[] = [];
  private paused?: Omit<Waiting, 'set'>;
  private looking?: Packets;

  constructor(
    private readonly space: Space,
    private readonly dpid: Dpid,
    private readonly datapath: Datapath<R>,
    private readonly watch: Watch<R> = {},
  ) {}

  *run({ packets, set }: Flock): Steps<Crossed<R>> {
    const { space, datapath, waiting } = this;
    let runs = 0;
    waiting.push({ table: undefined, state: startingState(packets), set });
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const choices = new Choices(next.set);
      do {
        space.effort.spend(RUN_EFFORT);
        space.choices = choices;
        const evaluation = new Evaluation(datapath, this, { ...next.state });
        this.gather(next.table === undefined ? evaluation.run() : evaluation.resume(next.table), choices.set);
        if (++runs % RUNS_PER_STEP === 0) yield;
      } while (choices.next());
    }
    return { outputs: this.outputs, findings: this.findings };
  }

  lookUp(number: number, packets: Packets, actionSet: readonly Action[]): Lookup<R> | Unjudged {
    const { space, datapath } = this;
    if (number >= (datapath.reportsFrom ?? Infinity)) return {};
    return space.choices.choose((set) => {
      const table = datapath.tables.get(number);
      space.effort.spend(1);
      this.watch.grounds?.looked(this.dpid, number, packets.fixed);
      this.looking = packets;
      return table
        ? new Sorting(table, new Sight(packets, datapath, actionSet), this).sort(set)
        : [{ set, answer: {} }];
    });
  }

  select(group: Group, candidates: readonly number[], packets: Packets): number {
    const { space, dpid } = this;
    const by = `by only some buckets of select group ${group.id}`;
    const takes = (index: number): boolean => space.decide(space.luck({ dpid, by }, `${index} ${packets.key}`));
    return candidates.find((index, at) => at === candidates.length - 1 || takes(index)) ?? 0;
  }

  /** No switch tells the state of a connection, or what it translates. */
  track({ packet, nat }: State<Packets>, action: CtAction): Tracked<Packets> {
    const isOpaque = action.table !== undefined || action.actions.some(({ type }) => type === 'nat');
    return {
      step: { type: 'ct', action, zone: 0, changes: [] },
      fork: isOpaque ? { type: 'unjudged', action } : undefined,
      rest: { packet: untracked(packet), nat: action.actions.find(({ type }) => type === 'nat') ?? nat },
    };
  }

  police(_meter: number, packets: Packets): [Packets, number] {
    return [packets, 1];
  }

  normal(): undefined {}

  changes(): Change[] {
    return [];
  }

  pauses(table: number, state: State<Packets>): boolean {
    if (table >= (this.datapath.reportsFrom ?? Infinity)) {
      this.find('reported', this.space.choices.set);
      return state.actionSet.length === 0;
    }
    if (!this.space.choices.hasSplit && this.waiting.length === 0) return false;
    this.paused = { table, state: { ...state } };
    return true;
  }

  matched(rule: R, set: PacketSet): void {
    const { findings, dpid } = this;
    if (this.watch.isOfNote?.(rule)) this.find('noted', set);
    if (rule.flow.actions.length === 0) findings.drops.push({ dpid, rule, set });
  }

  toldFragments(set: PacketSet): void {
    this.find('toldApart', set);
  }

  winsTie({ flow }: R): PacketSet {
    const match = flow.match.map(({ field, value, mask }) => `${field.order} ${value} ${mask}`);
    const by = `by only one of two rules of priority ${flow.priority} in table ${flow.table}, and the switch may take either`;
    return this.space.luck({ dpid: this.dpid, by }, `${match} ${this.looking?.key}`);
  }

  private gather({ steps, outputs, unjudged }: Trace<R, Packets>, set: PacketSet): void {
    const { dpid, findings } = this;
    if (unjudged) findings.doubts.push({ dpid, set, why: unjudgedWords(unjudged) });
    walk(steps, (step) => {
      if ('group' in step) this.watch.grounds?.usedGroup(this.dpid);
      if (step.type !== 'drop') return;
      if (step.reason === 'ttl_expired') this.find('expired', set);
      else if (step.reason === 'fragment') this.find('toldApart', set);
      // That takes back the copies of earlier tables too.
      else if (step.reason === 'endless') findings.doubts.push({ dpid, set, why: DROP_WORDS.endless });
    });
    for (const output of outputs) {
      if (output.type === 'controller') this.find('reported', set);
      if (output.type !== 'output' || output.translated) continue;
      if (output.mirror) this.find('noted', set);
      const flocks = this.outputs.get(output.port) ?? [];
      const same = flocks.findLast(({ packets }) => packets.hasFramesOf(output.packet));
      if (same) same.set = this.space.or(same.set, set);
      else flocks.push({ set, packets: output.packet });
      this.outputs.set(output.port, flocks);
    }
    if (this.paused) this.wait({ ...this.paused, set });
    this.paused = undefined;
  }

  /** The lowest table is last, and so goes first. */
  private wait(next: Waiting): void {
    const { waiting, space } = this;
    const { table = 0, state, set } = next;
    const at = waiting.findLastIndex((other) => (other.table ?? 0) >= table);
    const last = waiting.slice(Math.max(0, at - MOST_JOINED), at + 1).filter((other) => other.table === table);
    for (const other of last) {
      const isAlike = (['actionSet', 'stack'] as const).every(
        (part) => other.state[part] === state[part] || other.state[part].length + state[part].length === 0,
      );
      const packet = isAlike && state.packet.joined(set, other.state.packet);
      if (!packet) continue;
      other.state = { ...state, packet };
      other.set = space.or(other.set, set);
      return;
    }
    waiting.splice(at + 1, 0, next);
  }

  private find(what: 'expired' | 'toldApart' | 'reported' | 'noted', set: PacketSet): void {
    this.findings[what] = this.space.or(this.findings[what], set);
  }
}
