/** Carries out a switch's rules. Where OpenFlow leaves room, it does as Open vSwitch does. */
import { FIELDS, type Field } from '../openflow/fields.ts';
import { widenPort } from '../openflow/match.ts';
import { type Action, type Flow, type Group, PORT, type Subfield } from '../openflow/model.ts';
import { inExecutionOrder } from './action-set.ts';
import { chooseBuckets } from './buckets.ts';
import type { CtAction, Tracked } from './conntrack.ts';
import type { Datapath, Mirror } from './datapath.ts';
import { isMirrored, obstacleAt, portsOf, refusesArrival } from './egress.ts';
import type { Lookup } from './flow-table.ts';
import { resolveHashing } from './hashing.ts';
import { canTrace } from './judge.ts';
import type { Switched } from './normal.ts';
import { type Rewritten, rewrite } from './rewrite.ts';
import { asWritten, changeState, type State } from './state.ts';
import type { Subject } from './subject.ts';
import {
  type Change,
  type DropReason,
  PACKET_IN_REASON,
  type Rule,
  type Step,
  type Trace,
  type Unjudged,
} from './trace.ts';

/** Open vSwitch's limits. Past either, it drops the packet and every copy. */
const MOST_DEPTH = 64;
const MOST_JUMPS = 4096;

const LAST_TABLE = 253;

/** The answers that differ between one packet and a set of them. */
export interface Oracle<R extends Rule, P> {
  lookUp(table: number, packet: P, actionSet: readonly Action[]): Lookup<R> | Unjudged;
  /** Which of a select group's live buckets takes it. */
  select(group: Group, candidates: readonly number[], packet: P): number;
  track(state: State<P>, action: CtAction): Tracked<P>;
  /** What passes a meter, and how many frames that is. */
  police(meter: number, packet: P): readonly [packet: P, passed: number];
  /** What NORMAL does, if anything is known of that. */
  normal(packet: P): Switched<P> | undefined;
  changes(fields: readonly Field[], before: P, after: P): Change[];
  /** Hears of a table after which nothing else is left to run. If it says so, the evaluation ends, and `resume` goes on. */
  pauses?(table: number, state: State<P>): boolean;
}

/** Where a list of actions runs. */
interface Scope<R extends Rule, P> {
  readonly steps: Step<R, P>[];
  readonly depth: number;
  readonly flow?: Flow;
  /** Only `goto_table` has led here. */
  readonly isMain?: boolean;
}

export class Evaluation<R extends Rule, P extends Subject<P>> {
  private readonly outputs: Trace<R, P>['outputs'][number][] = [];
  private readonly mirrored: Mirror[] = [];
  private unjudged: Unjudged | undefined;
  /** What leaves a frame in doubt, though not its way through this switch. */
  private doubt: Unjudged | undefined;
  private jumps = 0;
  private endless = false;
  private explained = false;
  /** The last flow that matched. The action set counts as its doing. */
  private lastFlow: Flow | undefined;
  /** The passes that `ct` has forked. Each begins when those before it have ended. */
  private readonly forks: (() => void)[] = [];
  /** A flow that `learn` adds is there from the next pass on. */
  private readonly learned: { action: Action & { type: 'learn' }; pass: number }[] = [];
  private pass = 0;

  constructor(
    private readonly datapath: Datapath<R>,
    private readonly oracle: Oracle<R, P>,
    private state: State<P>,
  ) {}

  /** Starts at table 0, or with `actions` as a packet-out does. */
  run(actions?: readonly Action[]): Trace<R, P> {
    return this.complete((scope) => (actions ? this.apply(actions, scope) : this.arrive(scope)));
  }

  resume(table: number): Trace<R, P> {
    return this.complete((scope) => this.enterTable(table, scope));
  }

  private complete(begin: (scope: Scope<R, P>) => void): Trace<R, P> {
    const scope: Scope<R, P> = { steps: [], depth: 0, flow: undefined, isMain: true };
    begin(scope);
    this.applyActionSet(scope);
    for (const fork of this.forks) if (!this.endless && !this.unjudged) fork();
    if (this.outputs.length === 0 && !this.explained && !this.unjudged) this.drop('no_output', scope);
    return { steps: scope.steps, outputs: this.endless ? [] : this.outputs, unjudged: this.unjudged ?? this.doubt };
  }

  private arrive(scope: Scope<R, P>): void {
    const { packet } = this.state;
    if (refusesArrival(this.datapath, packet)) this.drop('port_blocked', scope, { port: packet.inPort });
    else if (this.datapath.mirrors?.some(({ reserved }) => reserved.includes(packet.inPort)))
      this.drop('mirror_port', scope, { port: packet.inPort });
    else if (this.datapath.fragments === 'drop' && packet.has('fragment')) this.drop('fragment', scope);
    else {
      this.mirror('sources', packet.inPort, scope);
      this.enterTable(0, scope);
    }
  }

  private get halted(): boolean {
    return this.endless || this.unjudged !== undefined || this.state.ended !== undefined;
  }

  private applyActionSet(scope: Scope<R, P>): void {
    if (this.halted || this.state.actionSet.length === 0) return;
    const steps: Step<R, P>[] = [];
    scope.steps.push({ type: 'action_set', steps });
    const actions = inExecutionOrder(this.state.actionSet);
    this.state.actionSet = [];
    this.apply(actions, { steps, depth: scope.depth, flow: this.lastFlow });
  }

  private apply(actions: readonly Action[], scope: Scope<R, P>): void {
    for (const action of actions) {
      if (this.halted) return;
      if (!canTrace(action)) this.giveUp({ type: 'unjudged', action }, scope);
      else if (action.type !== 'dec_ttl' && action.type !== 'dec_mpls_ttl') this.perform(action, scope);
      else if (!this.decrementTtl(action, scope)) return;
    }
  }

  private perform(action: Action, scope: Scope<R, P>): void {
    const { packet } = this.state;
    switch (action.type) {
      case 'output':
        this.output(action, action.port, scope);
        break;
      case 'output_field':
        this.outputToField(action, action.from, scope);
        break;
      case 'output_truncated':
        this.apart({ packet: packet.truncated(action.maxLength) }, () => this.output(action, action.port, scope));
        break;
      case 'enqueue':
        this.apart({ queue: action.queue }, () => this.output(action, action.port, scope));
        break;
      case 'controller':
        this.toController(scope, action.reason, action.maxLength, action.userdata);
        break;
      case 'group':
        this.enterGroup(action.group, scope);
        break;
      case 'goto_table':
        this.goTo(action.table, scope);
        break;
      case 'resubmit':
        this.enterTable(action.table ?? scope.flow?.table ?? 0, scope, action.port ?? PORT.IN_PORT);
        break;
      case 'meter':
        this.police(action.meter, scope);
        break;
      case 'clone':
        this.clone(action.actions, scope);
        break;
      case 'ct':
        this.track(action, scope);
        break;
      case 'bundle':
      case 'multipath': {
        const resolved = resolveHashing(this.datapath, action);
        scope.steps.push({ type: 'action', action });
        if (resolved) this.apply(resolved, scope);
        else this.giveUp({ type: 'unjudged', action }, scope);
        break;
      }
      default: {
        if (action.type === 'learn') this.learned.push({ action, pass: this.pass });
        const rewritten = rewrite(packet, action) ?? changeState(this.state, action);
        if (rewritten) this.adopt(action, rewritten, scope);
        else scope.steps.push({ type: 'action', action, actedOn: packet });
      }
    }
  }

  private adopt(action: Action, { packet, fields }: Rewritten<P>, scope: Scope<R, P>): void {
    if (packet) {
      scope.steps.push({ type: 'rewrite', action, changes: this.oracle.changes(fields, this.state.packet, packet) });
      this.state.packet = packet;
    } else this.giveUp({ type: 'unjudged', action }, scope);
  }

  /** A tracked copy takes the registers, the stack and the action set along. The packet itself goes on untracked. */
  private track(action: CtAction, scope: Scope<R, P>): void {
    const { step, fork, rest } = this.oracle.track(this.state, action);
    const inner: Scope<R, P> = { steps: [], depth: 0, flow: undefined };
    scope.steps.push({ ...step, steps: inner.steps });
    Object.assign(this.state, rest);
    if (!fork) return;
    this.forks.push(() => {
      if ('type' in fork) return this.giveUp(fork, inner);
      [this.state, this.jumps] = [fork.state, 0];
      this.pass++;
      this.enterTable(fork.table, inner);
      this.applyActionSet(inner);
    });
  }

  /** Runs on a copy of the state, and returns what became of the copy. */
  private apart(differences: Partial<State<P>>, run: () => void): State<P> {
    const saved = this.state;
    const copy = { ...saved, ...differences };
    this.state = copy;
    run();
    this.state = saved;
    return copy;
  }

  /** A clone ends by running its copy of the action set, and an `exit` in it ends the original too. */
  private clone(actions: readonly Action[], scope: Scope<R, P>): void {
    const inner: Scope<R, P> = { ...scope, steps: [], isMain: false };
    scope.steps.push({ type: 'clone', steps: inner.steps });
    const { ended } = this.apart({}, () => {
      this.apply(actions, inner);
      this.applyActionSet(inner);
    });
    if (ended === 'exit') this.state.ended = ended;
  }

  /** The scope inside a table or a group, unless the packet has gone round too often. */
  private descend(scope: Scope<R, P>, deeper: boolean): Scope<R, P> | undefined {
    if (scope.depth < MOST_DEPTH && this.jumps++ <= MOST_JUMPS) {
      return { steps: [], depth: scope.depth + Number(deeper), flow: scope.flow };
    }
    this.endless = true;
    this.drop('endless', scope);
    return undefined;
  }

  private goTo(table: number, scope: Scope<R, P>): void {
    const isLast = scope.isMain && this.forks.length === 0 && !this.state.nat;
    if (isLast && this.oracle.pauses?.(table, this.state)) {
      this.state.ended = 'paused';
      this.explained = true;
    } else this.enterTable(table, scope);
  }

  /** Only `resubmit` gives `asPort`. A miss then does nothing. */
  private enterTable(table: number, scope: Scope<R, P>, asPort?: number): void {
    const inner = this.descend(scope, table <= (scope.flow?.table ?? -1));
    if (!inner) return;
    const { packet } = this.state;
    const seen = asPort === undefined || asPort === PORT.IN_PORT ? packet : packet.with(FIELDS.in_port, BigInt(asPort));
    const found = this.lookUp(table, seen);
    if ('type' in found) {
      this.giveUp(found, scope);
      return;
    }
    const { rule, tie, clauses } = found;
    const isMain = scope.isMain && asPort === undefined;
    scope.steps.push({ type: 'table', table, packet, rule, tie, clauses, steps: inner.steps });
    if (rule) {
      this.lastFlow = rule.flow;
      this.apply(rule.flow.actions, { steps: inner.steps, depth: inner.depth, flow: rule.flow, isMain });
    } else if (asPort === undefined) this.miss(table, { ...inner, isMain });
  }

  private miss(table: number, scope: Scope<R, P>): void {
    const { misses, missToController } = this.datapath;
    const setting = misses?.get(table) ?? (missToController ? 'controller' : 'drop');
    if (setting === 'continue' && table < LAST_TABLE) this.goTo(table + 1, scope);
    else if (setting === 'controller') this.toController(scope, PACKET_IN_REASON.noMatch);
    else if (this.state.actionSet.length === 0) this.drop('table_miss', scope);
  }

  private lookUp(table: number, packet: P): Lookup<R> | Unjudged {
    const learned = this.learned.find(({ action, pass }) => action.table === table && pass < this.pass);
    if (learned) return { type: 'unjudged', action: learned.action };
    return this.oracle.lookUp(table, packet, this.state.actionSet);
  }

  private enterGroup(id: number, scope: Scope<R, P>): void {
    const group = this.datapath.groups.get(id)?.group;
    const inner = this.descend(scope, true);
    if (!inner) return;
    if (!group) {
      if (this.datapath.mayLackGroups)
        this.giveUp({ type: 'unjudged', action: { type: 'group', group: id }, needs: 'group' }, scope);
      else this.drop('no_such_group', scope, { group: id });
      return;
    }
    const { packet } = this.state;
    const { chosen, candidates } = chooseBuckets(this.datapath, group, (live) =>
      this.oracle.select(group, live, packet),
    );
    scope.steps.push({ type: 'group', group, packet, candidates, steps: inner.steps });
    if (chosen.length === 0) this.drop('no_live_bucket', inner, { group: id });
    for (const index of chosen) {
      if (this.halted) return;
      const steps: Step<R, P>[] = [];
      inner.steps.push({ type: 'bucket', group, index, packet, steps });
      const actions = inExecutionOrder(group.buckets[index]?.actions ?? []);
      // Only the packet is the bucket's own.
      const { actionSet, stack } = this.apart({}, () =>
        this.apply(actions, { steps, depth: inner.depth, flow: inner.flow }),
      );
      this.state.actionSet = actionSet;
      this.state.stack = stack;
    }
  }

  private police(meter: number, scope: Scope<R, P>): void {
    const { packet } = this.state;
    const [passing, passed] = this.oracle.police(meter, packet);
    scope.steps.push({ type: 'meter', meter, packet, passed });
    if (passed > 0) this.state.packet = passing;
    else {
      this.drop('meter', scope);
      this.state.ended = 'dropped';
    }
  }

  /** An expired TTL ends this list of actions, though not the lists that led to it. */
  private decrementTtl(action: Action, scope: Scope<R, P>): boolean {
    const { packet } = this.state;
    const [field, header] =
      action.type === 'dec_ttl' ? ([FIELDS.nw_ttl, 'ip'] as const) : ([FIELDS.mpls_ttl, 'mpls'] as const);
    const applies = packet.has(header);
    if (!applies || packet.isAbove(field, 1n)) {
      this.adopt(action, { packet: applies ? packet.decremented(field) : packet, fields: [field] }, scope);
      return true;
    }
    this.drop('ttl_expired', scope);
    return false;
  }

  private outputToField(action: Action, from: Subfield, scope: Scope<R, P>): void {
    const port = this.state.packet.readBits(from);
    if (port <= 0xffffn) this.output(action, widenPort(Number(port)), scope);
    else this.drop('no_such_port', scope);
  }

  private output(action: Action, port: number, scope: Scope<R, P>): void {
    const { packet, nat } = this.state;
    if (port === PORT.TABLE) {
      this.enterTable(0, { ...scope, isMain: false });
    } else if (port === PORT.CONTROLLER) {
      const isMiss = scope.flow?.priority === 0 && scope.flow.match.length === 0;
      const maxLength = 'maxLength' in action ? action.maxLength : undefined;
      this.toController(scope, isMiss ? PACKET_IN_REASON.noMatch : PACKET_IN_REASON.action, maxLength);
    } else if (port === packet.inPort) {
      this.drop('ingress_port', scope, { port });
    } else {
      if (port === PORT.NORMAL) this.switchNormally(action, scope);
      else {
        const ports = portsOf(this.datapath, port, packet.inPort);
        if (!ports) this.giveUp({ type: 'unjudged', action, needs: 'ports' }, scope);
        for (const number of ports ?? []) this.send(number, packet, scope);
      }
      if (nat) this.leaveInDoubt({ type: 'unjudged', action: nat }, scope);
    }
  }

  private switchNormally(action: Action, scope: Scope<R, P>): void {
    const switched = this.oracle.normal(this.state.packet);
    const unjudged = { type: 'unjudged', action, needs: 'learning' } as const;
    if (!switched) {
      this.giveUp(unjudged, scope);
      return;
    }
    const { copies, way, drop, isInDoubt, tag } = switched;
    if (way || drop) scope.steps.push({ type: 'action', action, way });
    if (drop) this.drop(drop.reason, scope, { port: drop.port });
    for (const { port, packet } of copies) this.send(port, packet, scope);
    if (isInDoubt) this.leaveInDoubt({ ...unjudged, tag }, scope);
    this.explained ||= isInDoubt === true;
  }

  private send(port: number, packet: P, scope: Scope<R, P>): void {
    const { queue, nat, written } = this.state;
    const { protectedPorts } = this.datapath;
    const isKeptApart = protectedPorts?.has(port) && protectedPorts.has(packet.inPort);
    const obstacle = obstacleAt(this.datapath, port) ?? (isKeptApart ? 'protected' : undefined);
    if (obstacle) this.drop(obstacle, scope, { port });
    else {
      this.emit({ type: 'output', port, packet: asWritten(packet, written), queue, translated: nat && true }, scope);
      this.mirror('destinations', port, scope);
    }
  }

  private mirror(side: 'sources' | 'destinations', port: number, scope: Scope<R, P>): void {
    const { packet } = this.state;
    for (const mirror of this.datapath.mirrors ?? []) {
      if (this.mirrored.includes(mirror) || !isMirrored(mirror, side, port, packet)) continue;
      const { path, output } = mirror;
      if (output !== undefined && this.mirrored.some((other) => other.output === output)) continue;
      this.mirrored.push(mirror);
      if (output === undefined) this.leaveInDoubt({ type: 'unjudged', mirror: path }, scope);
      else if (!obstacleAt(this.datapath, output))
        this.emit({ type: 'output', port: output, packet, mirror: path }, scope);
    }
  }

  private leaveInDoubt(doubt: Unjudged, scope: Scope<R, P>): void {
    if (this.doubt) return;
    this.doubt = doubt;
    scope.steps.push(doubt);
  }

  private toController(scope: Scope<R, P>, reason: number, maxLength?: number, userdata?: Uint8Array): void {
    this.emit({ type: 'controller', packet: this.state.packet, reason, maxLength, userdata, flow: scope.flow }, scope);
  }

  private emit(output: Trace<R, P>['outputs'][number], scope: Scope<R, P>): void {
    scope.steps.push(output);
    this.outputs.push(output);
  }

  private drop(reason: DropReason, scope: Scope<R, P>, place: { port?: number; group?: number } = {}): void {
    this.explained = true;
    scope.steps.push({ type: 'drop', reason, packet: this.state.packet, ...place });
  }

  private giveUp(unjudged: Unjudged, scope: Scope<R, P>): void {
    this.unjudged = unjudged;
    scope.steps.push(unjudged);
  }
}
