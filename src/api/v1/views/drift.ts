import { rulesPath } from '../../../config/path.ts';
import type { Edit } from '../../../config/request.ts';
import { RULE_LISTS, type RuleList } from '../../../config/schema.ts';
import { type ConfigReader, readObject } from '../../../config/tree.ts';
import type { DriftSummary, Drift as Recorded } from '../../../controller/drift/drift-log.ts';
import { adoptedText, isForeign } from '../../../controller/jobs/adoption.ts';
import type { Switch } from '../../../controller/switches/switch.ts';
import { storedRule } from '../../../openflow/rule.ts';
import type { State } from '../../state.ts';
import type { Drift, DriftReport } from '../contract/drift.ts';

export function foreignKeys(config: ConfigReader, target: Switch, list: RuleList): string[] {
  return [...target.holdings[list].values()].filter((rule) => isForeign(config, target, rule)).map(({ key }) => key);
}

/** The page asks every few seconds, and a switch may hold 100,000 flows. */
const lastCounted = new WeakMap<Switch, { readonly state: string; readonly counts: Record<RuleList, number> }>();

function foreignCounts({ config }: State, target: Switch): Record<RuleList, number> {
  const state = `${target.holdings.changes} ${target.holdings.readAt} ${config.revision}`;
  const last = lastCounted.get(target);
  if (last?.state === state) return last.counts;
  const counts = { flows: 0, groups: 0, meters: 0 };
  for (const list of RULE_LISTS) counts[list] = foreignKeys(config, target, list).length;
  lastCounted.set(target, { state, counts });
  return counts;
}

function keepEdit(config: ConfigReader, { dpid, key, kind, owner, state, found }: Recorded): Edit | undefined {
  if (owner === 'weft' || state === 'resolved') return undefined;
  if (kind === 'setting') {
    const [path, value] = [`switch:${dpid},${key}`, JSON.parse(found ?? 'null')];
    return value === null ? { method: 'delete', params: { path } } : { method: 'set', params: { path, value } };
  }
  const path = rulesPath(dpid, `${kind}s`);
  const configured = config.get(path, key);
  if (configured === undefined) return undefined;
  // The flows that used a group or a meter went with it.
  if (found === undefined)
    return { method: 'delete', params: { path, value: key, ...(kind !== 'flow' && { force: true }) } };
  const value = adoptedText(storedRule(key, found));
  if (value === configured) return undefined;
  return kind === 'flow'
    ? { method: 'add', params: { path, value } }
    : { method: 'set', params: { path, value, select: 'strict' } };
}

export function driftReport(controller: State, targets: readonly Switch[], limit: number): DriftReport {
  const { config, reconciler } = controller;
  const { drift } = reconciler;
  const dpids = new Set(targets.map(({ dpid }) => dpid));
  const view = (one: Recorded | DriftSummary): Drift =>
    'count' in one ? one : { ...one, keep: keepEdit(config, one) };
  const open = targets.flatMap(({ dpid }) => [...drift.openOn(dpid).values()]);
  return {
    mode: readObject(config, '', 'settings', 'network')?.drift ?? 'repair',
    switches: targets.map((target) => ({
      dpid: target.dpid,
      mode: reconciler.modeOf(target.dpid),
      override: readObject(config, '', 'switch', target.dpid)?.drift,
      checkedAt: drift.checkedAt.get(target.dpid),
      open: drift.openOn(target.dpid).size,
      foreign: foreignCounts(controller, target),
    })),
    open: open
      .sort((a, b) => b.id - a.id)
      .slice(0, limit)
      .map(view),
    ended: drift.ended
      .filter(({ dpid }) => dpids.has(dpid))
      .reverse()
      .slice(0, limit)
      .map(view),
  };
}
