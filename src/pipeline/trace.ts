/** What happened to a packet in one switch, as a tree. */
import type { Field } from '../openflow/fields.ts';
import type { Action, Flow, Group } from '../openflow/model.ts';
import type { CtState } from './ct-state.ts';
import type { Packet } from './packet.ts';

/** Whatever holds a flow. The trace hands the same object back, so callers can hang counters or owners on it. */
export interface Rule {
  readonly flow: Flow;
}

export type DropReason =
  | 'table_miss'
  | 'no_output'
  | 'fragment'
  | 'ttl_expired'
  | 'meter'
  | 'ingress_port'
  | 'no_such_port'
  | 'port_down'
  | 'port_blocked'
  | 'mirror_port'
  | 'protected'
  | 'vlan'
  | 'alone_on_vlan'
  | 'reserved_address'
  | 'no_such_group'
  | 'no_live_bucket'
  | 'endless';

export interface Change {
  readonly field: Field;
  readonly before: bigint;
  readonly after: bigint;
}

/** Of these fields, those that differ. */
export function changesOf(fields: readonly Field[], from: Packet, to: Packet): Change[] {
  const changes: Change[] = [];
  for (const field of fields) {
    const change = { field, before: from.read(field), after: to.read(field) };
    if (change.before !== change.after) changes.push(change);
  }
  return changes;
}

export interface Output<P = Packet> {
  readonly type: 'output';
  readonly port: number;
  readonly packet: P;
  readonly queue?: number;
  /** The port is sure, but `nat` may have changed the frame in a way that `packet` does not show. */
  readonly translated?: boolean;
  /** The path of the mirror that makes this copy. */
  readonly mirror?: string;
}

/** The VLAN that `NORMAL` switches a frame on, where 0 is none, and whether it floods it there. */
export interface Way {
  readonly vlan: number;
  readonly isFlooded: boolean;
}

export const PACKET_IN_REASON = { noMatch: 0, action: 1 } as const;

export interface ControllerOutput<P = Packet> {
  readonly type: 'controller';
  readonly packet: P;
  /** One of `PACKET_IN_REASON`. */
  readonly reason: number;
  readonly maxLength?: number;
  /** What the rule tells its controller. */
  readonly userdata?: Uint8Array;
  /** The flow that sent it; none for the actions of a packet-out. */
  readonly flow?: Flow;
}

/** Where evaluation stopped, at an action or a field whose effect depends on what we cannot see. */
export type Unjudged = {
  readonly type: 'unjudged';
  /** What it would take to go on. */
  readonly needs?: 'state' | 'translation' | 'group' | 'ports' | 'learning';
  /** For a translation: the state to give, with capitals for the values. */
  readonly example?: string;
  /** For `NORMAL`: the VLAN in the frame's tag; 0 if it has none. */
  readonly tag?: number;
} & ({ readonly action: Action } | { readonly field: Field } | { readonly mirror: string });

/** `packet` is the packet as it reached that step. */
export type Step<R extends Rule = Rule, P = Packet> =
  | Output<P>
  | ControllerOutput<P>
  | Unjudged
  | Readonly<
      | {
          type: 'table';
          table: number;
          packet: P;
          rule?: R;
          /** Another rule that matches at the same priority. OpenFlow lets a switch take either. */
          tie?: R;
          /** The rules that together made up the conjunctive match that `rule` answers. */
          clauses?: readonly R[];
          steps: readonly Step<R, P>[];
        }
      /** `candidates` are the buckets among which a select group chose. A real switch has its own hash. */
      | { type: 'group'; group: Group; packet: P; candidates?: readonly number[]; steps: readonly Step<R, P>[] }
      | { type: 'bucket'; group: Group; index: number; packet: P; steps: readonly Step<R, P>[] }
      | { type: 'clone' | 'action_set'; steps: readonly Step<R, P>[] }
      /** With `table=`, a copy goes on in `steps`; `turn` counts such actions from 0, and `state` is the one that it found. */
      | {
          type: 'ct';
          action: Action;
          zone: number;
          turn?: number;
          state?: CtState;
          /** The user has not given that state. */
          isAssumed?: boolean;
          /** What was assumed of its `nat`, and a state that would tell it. */
          doubts?: readonly string[];
          example?: string;
          changes: readonly Change[];
          steps: readonly Step<R, P>[];
        }
      | { type: 'rewrite'; action: Action; changes: readonly Change[] }
      /** An action that changes only the stack, the queue, the action set or the course of evaluation; or `NORMAL`, with its `way`. */
      | { type: 'action'; action: Action; actedOn?: P; way?: Way }
      | { type: 'meter'; meter: number; packet: P; passed: number }
      | { type: 'drop'; reason: DropReason; packet: P; port?: number; group?: number }
    >;

export interface Trace<R extends Rule = Rule, P = Packet> {
  readonly steps: readonly Step<R, P>[];
  /** Every copy that leaves, in order. With `unjudged`, only those that left before it. */
  readonly outputs: readonly (Output<P> | ControllerOutput<P>)[];
  readonly unjudged?: Unjudged;
}

/** Visits every step, each before those inside it. */
export function walk<R extends Rule, P>(steps: readonly Step<R, P>[], visit: (step: Step<R, P>) => void): void {
  for (const step of steps) {
    visit(step);
    if ('steps' in step) walk(step.steps, visit);
  }
}
