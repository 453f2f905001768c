/** Rewrites a guest's actions so that they reach nobody else, or throws why they cannot be. */
import { covers, termOf } from '../../openflow/match.ts';
import { type Action, type Group, type Match, PORT } from '../../openflow/model.ts';
import { formatAction } from '../../openflow/text/index.ts';
import { inExecutionOrder } from '../../pipeline/action-set.ts';
import { Denied } from './denied.ts';
import { afterRewrite, inItsProtocol, type Known } from './headers.ts';
import { GUEST_METADATA, SLICE_METADATA, tableFor } from './layout.ts';
import type { Origin, Plot } from './plot.ts';
import { type Area, UNTAGGED, withoutPort } from './territory.ts';

/** What a guest has on a switch beside flows. */
export interface Estate {
  readonly plot: Plot;
  readonly sliceNumber: number;
  /** How many tables it has. */
  readonly tables: number;
  /** Whether packets may go to the controller. */
  readonly punts: boolean;
  /** By the guest's ID: the group as it wrote it, and its ID on the switch. */
  group(id: number): { readonly written: Group; readonly id: number } | undefined;
  meter(id: number): number | undefined;
}

const TO_CONTROLLER: Action = { type: 'output', port: PORT.CONTROLLER, maxLength: 0xffff };

export class ActionCutter {
  private known: Known;
  private readonly inPort?: number;

  /** `area` gives the queues. A packet-out has no `origin`: it has passed no table. */
  constructor(
    private readonly estate: Estate,
    match: Match,
    private readonly area: Area,
    private readonly origin?: Origin,
  ) {
    const port = termOf(match, 'in_port');
    this.inPort = port && Number(port.value);
    this.known = { match: withoutPort(match), rewritten: new Set() };
  }

  /** An action set is written only in a flow's last table, where it is as good as applied at once. */
  instructions(table: number, written: readonly Action[]): Action[] {
    const { tables, sliceNumber } = this.estate;
    const [meters, applied, set]: [Action[], Action[], Action[]] = [[], [], []];
    let metadata = { value: BigInt(sliceNumber) << 52n, mask: SLICE_METADATA };
    let next: number | undefined;
    for (const action of written) {
      if (action.type === 'meter') meters.push({ type: 'meter', meter: this.meterFor(action.meter) });
      else if (action.type === 'write_actions') set.push(...inExecutionOrder(action.actions));
      else if (action.type === 'goto_table') next = action.table;
      else if (action.type === 'write_metadata') {
        if (action.value & SLICE_METADATA)
          throw new Denied('OFPBIC_UNSUP_METADATA', 'a guest has the low 52 bits of the metadata');
        metadata = {
          value: metadata.value | action.value,
          mask: metadata.mask | ((action.mask ?? -1n) & GUEST_METADATA),
        };
      } else if (action.type !== 'clear_actions') applied.push(action);
    }
    const actions = [...meters, ...this.actions([...applied, ...set])];
    if (next === undefined) return actions;
    if (next <= table || next >= tables)
      throw new Denied('OFPBIC_BAD_TABLE_ID', `a guest has tables 0 to ${tables - 1}, and goes forward`);
    if (written.some(({ type }) => type === 'write_actions'))
      throw new Denied('OFPBIC_UNSUP_INST', 'a guest may write actions only in the last table that a packet visits');
    if (this.origin && !this.estate.plot.mayGoOn(this.known, this.origin))
      throw new Denied('OFPBAC_EPERM', "the rewritten packets would be another's");
    return [...actions, { type: 'write_metadata', ...metadata }, { type: 'goto_table', table: tableFor(next) }];
  }

  actions(written: readonly Action[]): Action[] {
    const { forcedQueue } = this.area;
    const actions = written.flatMap((action) => this.cut(action));
    return forcedQueue === undefined || actions.length === 0
      ? actions
      : [{ type: 'set_queue', queue: forcedQueue }, ...actions];
  }

  private cut(action: Action): Action[] {
    const { plot } = this.estate;
    if (action.type === 'output') return this.output(action.port);
    if (action.type === 'group') return [this.group(action.group)];
    if (action.type === 'set_queue') return this.keepsQueue(action.queue) ? [action] : [];
    if (action.type === 'enqueue') {
      if (action.port > PORT.MAX && action.port !== PORT.IN_PORT)
        throw new Denied('OFPBAC_BAD_OUT_PORT', 'enqueue needs a port');
      const outputs = this.output(action.port);
      return this.keepsQueue(action.queue) ? [action] : outputs;
    }
    if (action.type === 'pop_vlan' && covers(UNTAGGED, this.known.match)) return [];
    const { known, written } = afterRewrite(this.known, action);
    if (!plot.admits(inItsProtocol(written, known)))
      throw new Denied('OFPBAC_EPERM', `${formatAction(action)} leaves the flowspace`);
    this.known = known;
    return [action];
  }

  private output(port: number): Action[] {
    const { plot, punts } = this.estate;
    const mayLeave = (by: number): boolean => plot.mayLeave(by, this.known, this.origin);
    if (port === PORT.CONTROLLER && this.origin) return punts ? [TO_CONTROLLER] : [];
    if (port === PORT.FLOOD || port === PORT.ALL)
      return plot.flooded
        .filter((by) => by !== this.inPort && mayLeave(by))
        .map((by) => ({ type: 'output', port: by }));
    const ports = port !== PORT.IN_PORT ? [port] : this.inPort === undefined ? plot.outlets : [this.inPort];
    for (const by of ports) {
      const name = formatAction({ type: 'output', port: by });
      if (!plot.outlets.includes(by)) throw new Denied('OFPBAC_BAD_OUT_PORT', `${name} is to no port of the slice`);
      if (!mayLeave(by)) throw new Denied('OFPBAC_BAD_OUT_PORT', `${name} could send packets that are another's there`);
    }
    return [{ type: 'output', port }];
  }

  /** A group is the same for all flows, so each of them checks where it would send their packets. */
  private group(id: number): Action {
    const group = this.estate.group(id);
    if (!group) throw new Denied('OFPBAC_BAD_OUT_GROUP', `there is no group ${id}`);
    const { known } = this;
    for (const { actions } of group.written.buckets) {
      for (const action of inExecutionOrder(actions)) {
        if (action.type === 'set_queue' && !this.keepsQueue(action.queue))
          throw new Denied('OFPBAC_BAD_QUEUE', 'the flowspace forces a queue');
        this.cut(action);
      }
      this.known = known;
    }
    return { type: 'group', group: group.id };
  }

  private keepsQueue(queue: number): boolean {
    const { queues, forcedQueue } = this.area;
    if (queue !== forcedQueue && !queues.includes(queue))
      throw new Denied('OFPBAC_BAD_QUEUE', `queue ${queue} is not the slice's`);
    return forcedQueue === undefined;
  }

  private meterFor(id: number): number {
    const meter = this.estate.meter(id);
    if (meter === undefined) throw new Denied('OFPMMFC_UNKNOWN_METER', `there is no meter ${id}`);
    return meter;
  }
}
