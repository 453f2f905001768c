import { FIELDS } from '../../openflow/fields.ts';
import { canonicalMatch } from '../../openflow/match.ts';
import { type FragmentMode, type Message, PORT_CONFIG, type TlvMapping } from '../../openflow/messages.ts';
import type { Action } from '../../openflow/model.ts';
import {
  type ControllerOutput,
  type Datapath,
  evaluate,
  type Packet,
  type Step,
  type Trace,
  walk,
} from '../../pipeline/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Burst } from '../cabling.ts';
import { type FlowEntry, Flows } from './flows.ts';
import type { GroupEntry } from './groups.ts';
import { LearningBridge } from './learning.ts';
import type { MeterEntry } from './meter.ts';
import type { Port } from './port.ts';

const NO_COOKIE = 0xffff_ffff_ffff_ffffn;
/** Leaves room for the rest of a packet-in within OpenFlow's 64 KB. */
const LONGEST_PACKET_IN = 64_000;

/** What a host's database makes of a switch. */
export interface BridgeSettings extends Pick<Datapath, 'bridging' | 'protectedPorts' | 'unanswered'> {
  /** Stands between the ports and the tables, which `run` takes a packet through. Gives all that leaves. */
  handle(packet: Packet, run: (packet: Packet) => Trace): Trace['outputs'];
}

export interface Chassis {
  readonly clock: Clock;
  readonly settings?: BridgeSettings;
  tableLimit(table: number): number;
  /** Sends a message that the controller did not ask for. */
  notify(message: Message): void;
  /** A port's settings changed. */
  configured(port: Port): void;
}

/** All that a switch loses with its power: rules, settings and counters. */
export class Dataplane implements Datapath<FlowEntry> {
  readonly flows: Flows;
  readonly groups = new Map<number, GroupEntry>();
  readonly meters = new Map<number, MeterEntry>();
  readonly ports = new Map<number, Port>();
  readonly lookups = new Map<number, { lookups: bigint; matches: bigint }>();
  tlvMappings: readonly TlvMapping[] = [];
  fragments: FragmentMode = 'normal';
  private readonly bridge = new LearningBridge(this.ports);

  constructor(readonly chassis: Chassis) {
    this.flows = new Flows(
      chassis.clock,
      (table) => chassis.tableLimit(table),
      (reason, stats) => chassis.notify({ type: 'flow_removed', reason, stats }),
    );
  }

  get tables(): Flows['tables'] {
    return this.flows.tables;
  }

  get bridging(): Datapath['bridging'] {
    return this.chassis.settings?.bridging;
  }

  get protectedPorts(): Datapath['protectedPorts'] {
    return this.chassis.settings?.protectedPorts;
  }

  get unanswered(): Datapath['unanswered'] {
    return this.chassis.settings?.unanswered;
  }

  police(meter: number, { count, bytes }: Packet): number {
    return this.meters.get(meter)?.police(count, bytes.length, this.chassis.clock.now()) ?? count;
  }

  normal(packet: Packet): number[] {
    return this.bridge.forward(packet, this.chassis.clock.now());
  }

  /** Runs a packet through the tables, or through the actions of a packet-out. Returns what leaves the ports. */
  forward(packet: Packet, actions?: readonly Action[]): Burst[] {
    const run = (admitted: Packet): Trace => {
      const trace = evaluate(this, admitted, actions);
      walk(trace.steps, (step) => this.count(step));
      return trace;
    };
    const outputs = this.chassis.settings?.handle(packet, run) ?? run(packet).outputs;
    const bursts: Burst[] = [];
    for (const output of outputs) {
      if (output.type === 'controller') {
        this.sendPacketIn(output);
      } else {
        const { bytes, count, context } = output.packet;
        this.ports.get(output.port)?.sent.add(count, bytes.length);
        bursts.push({ port: output.port, bytes, count, context });
      }
    }
    return bursts;
  }

  private count(step: Step<FlowEntry>): void {
    if (!('packet' in step)) return;
    const { count, bytes } = step.packet;
    if (step.type === 'table') {
      const table = this.lookups.get(step.table) ?? { lookups: 0n, matches: 0n };
      this.lookups.set(step.table, table);
      table.lookups += BigInt(count);
      if (!step.rule) return;
      table.matches += BigInt(count);
      step.rule.tally.add(count, bytes.length);
      step.rule.usedAt = this.chassis.clock.now();
    } else if (step.type === 'group' || step.type === 'bucket') {
      const entry = this.groups.get(step.group.id);
      (step.type === 'group' ? entry?.tally : entry?.buckets[step.index])?.add(count, bytes.length);
    } else if (step.type === 'drop' && step.reason === 'port_down') {
      const port = this.ports.get(step.port ?? 0);
      if (port) port.dropped.sent += BigInt(count);
    }
  }

  /** The switch has no buffers, so it sends the whole packet whatever length was asked for. */
  private sendPacketIn({ packet, reason, flow }: ControllerOutput): void {
    const { inPort, bytes } = packet;
    if ((this.ports.get(inPort)?.config ?? 0) & PORT_CONFIG.no_packet_in) return;
    const context = [...packet.context].filter(([field, value]) => value !== 0n || field === FIELDS.in_port);
    this.chassis.notify({
      type: 'packet_in',
      totalLength: Math.min(bytes.length, 0xffff),
      reason,
      table: flow?.table ?? 0,
      cookie: flow?.cookie ?? NO_COOKIE,
      inPort,
      match: canonicalMatch(context.map(([field, value]) => ({ field, value }))),
      data: bytes.subarray(0, LONGEST_PACKET_IN),
    });
  }
}
