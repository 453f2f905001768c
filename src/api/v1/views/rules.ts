/** A switch's flows, groups and meters, read from it, each with its owner. */

import { rulesPath } from '../../../config/path.ts';
import { ifSupported } from '../../../controller/switches/connection.ts';
import type { Switch } from '../../../controller/switches/switch.ts';
import { isGenerated } from '../../../fabric/layout.ts';
import { countText } from '../../../openflow/counters.ts';
import type { Counters } from '../../../openflow/messages.ts';
import type { Meter } from '../../../openflow/model.ts';
import { type HeldFlow, sortFlows } from '../../../openflow/query/index.ts';
import { formatRule, type Rule, type RuleOf, withoutIdleBursts } from '../../../openflow/rule.ts';
import { formatBucket, formatMeter, parseHeldMeter } from '../../../openflow/text/index.ts';
import { sameMeter } from '../../../openflow/wire/index.ts';
import type { State } from '../../state.ts';
import type { FlowQuery, GroupRow, MeterRow, Owner } from '../contract/rules.ts';
import { numberedAsWritten } from './slices.ts';

function ownership(
  { config, fabric }: State,
  { dpid }: Switch,
  list: Rule['list'],
): (rule: Rule) => { owner: Owner; purpose?: string } {
  const path = rulesPath(dpid, list);
  return (rule) => {
    if (isGenerated(rule)) return { owner: 'weft', purpose: fabric.rules.get(dpid, rule.key)?.purpose };
    return { owner: config.get(path, rule.key) === undefined ? 'foreign' : 'operator' };
  };
}

export function countsView(counters: Counters | undefined): { packets: string; bytes: string } {
  return { packets: String(counters?.packets ?? 0), bytes: String(counters?.bytes ?? 0) };
}

/** Leaves out what the switch does not count. */
export function reportedView(counters: Counters | undefined): { packets?: string; bytes?: string } {
  return { packets: countText(counters?.packets), bytes: countText(counters?.bytes) };
}

/** Typing a filter and scrolling ask for the same reading again and again. */
const lastSorted = new WeakMap<Switch, { readonly state: string; readonly flows: HeldFlow[] }>();

export async function heldFlows(
  controller: State,
  target: Switch,
  { maxAge, sort = 'table', order = 'asc' }: Partial<FlowQuery> & { maxAge: number },
): Promise<readonly HeldFlow[]> {
  const { holdings } = target;
  if (!target.connected || controller.clock.now() - holdings.readAt >= maxAge) await target.readAllFlows();
  const state = [holdings.readAt, holdings.changes, controller.config.revision, sort, order].join();
  const last = lastSorted.get(target);
  if (maxAge > 0 && last?.state === state) return last.flows;
  const ownerOf = ownership(controller, target, 'flows');
  const owned = Array.from(holdings.flows.values(), (held) => {
    const { key, flow, packets, bytes, seconds, packetRate, bitRate } = held;
    const { owner, purpose } = ownerOf(held);
    return { key, flow, owner, purpose, packets, bytes, seconds, packetRate, bitRate };
  });
  const flows = sortFlows(owned, sort, order);
  lastSorted.set(target, { state, flows });
  return flows;
}

export async function groupRows(controller: State, target: Switch): Promise<GroupRow[]> {
  await target.readGroupsAndMeters();
  const stats = new Map((await ifSupported(target.list('group_stats', {})))?.map((one) => [one.group, one]));
  const ownerOf = ownership(controller, target, 'groups');
  const written = numberedAsWritten(controller, target.dpid);
  return Array.from(target.holdings.groups.values(), (rule) => {
    const { id, type, buckets } = rule.group;
    const counted = stats.get(id);
    return {
      id,
      type,
      text: formatRule(rule),
      ...ownerOf(rule),
      written: written.get(rule.key),
      ...reportedView(counted),
      references: counted?.references ?? 0,
      buckets: buckets.map((bucket, index) => ({
        text: formatBucket(bucket, undefined, type),
        ...reportedView(counted?.buckets[index]),
      })),
    };
  }).sort((a, b) => a.id - b.id);
}

/** Without the burst sizes that the switch has chosen by itself. */
function asGiven({ config }: State, { dpid }: Switch, { key, meter }: RuleOf<'meters'>): Meter {
  const text = config.get(rulesPath(dpid, 'meters'), key);
  const configured = typeof text === 'string' ? parseHeldMeter(text) : undefined;
  return configured && sameMeter(configured, meter) ? configured : withoutIdleBursts(meter);
}

export async function meterRows(controller: State, target: Switch): Promise<MeterRow[]> {
  await target.readGroupsAndMeters();
  const stats = new Map((await ifSupported(target.list('meter_stats', {})))?.map((one) => [one.meter, one]));
  const ownerOf = ownership(controller, target, 'meters');
  const written = numberedAsWritten(controller, target.dpid);
  return Array.from(target.holdings.meters.values(), (rule) => {
    const { id, unit, bands } = rule.meter;
    const counted = stats.get(id);
    return {
      id,
      unit,
      text: formatMeter(asGiven(controller, target, rule)),
      ...ownerOf(rule),
      written: written.get(rule.key),
      ...reportedView(counted),
      flows: counted?.flows ?? 0,
      bands: bands.map(({ type, rate, burst }, index) => ({
        type,
        rate,
        burst,
        ...reportedView(counted?.bands[index]),
      })),
    };
  }).sort((a, b) => a.id - b.id);
}
