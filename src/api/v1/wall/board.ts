import { outcomeOf } from '../../../config/job-state.ts';
import { switchName } from '../../../controller/network/names.ts';
import type { State } from '../../state.ts';
import { blindSpotsOf } from '../contract/blind-spots.ts';
import type { Provenance } from '../contract/provenance.ts';
import { type Board, type BoardAlarm, type Count, type Load, narrowingOf } from '../contract/wall.ts';
import type { Tally } from './census.ts';
import { currentView, type Facts, networkScope, type Scope, viewExists, type Watched } from './scope.ts';
import { tenantScope } from './tenant-scope.ts';

/** As many as fit on a screen. */
const MOST_ALARMS = 6;
const MOST_ROWS = 5;
const LONGEST_TEXT = 300;

function countOf<Item>(items: readonly Item[], isFailing: (item: Item) => boolean): Count {
  return { all: items.length, failing: items.filter(isFailing).length };
}

const staleOf = (items: readonly Provenance[]): number | undefined =>
  items.filter(({ stale }) => stale).length || undefined;

function busiest<Item extends { bitRate: number }>(items: readonly Item[]): Item[] {
  const busy = items.filter(({ bitRate }) => bitRate >= 1).sort((a, b) => b.bitRate - a.bitRate);
  return busy.slice(0, MOST_ROWS).map((item) => ({ ...item, bitRate: Math.round(item.bitRate) }));
}

const isCritical = ({ severity }: BoardAlarm): boolean => severity === 'critical';

function byUrgency(a: BoardAlarm, b: BoardAlarm): number {
  const rank = (alarm: BoardAlarm): number => (alarm.acknowledged ? 2 : 0) + (isCritical(alarm) ? 0 : 1);
  return rank(a) - rank(b) || (b.since ?? 0) - (a.since ?? 0);
}

function busiestLinks({ config, network }: State, { links, rateOf, estimated }: Scope): Load[] {
  return busiest(links.map((link) => ({ link, bitRate: rateOf(link) }))).map(({ link, bitRate }) => ({
    id: link.id,
    name: [link.a, link.b].map(({ dpid }) => switchName(config, network, dpid)).join(' – '),
    bitRate,
    estimated,
    use: link.speed > 0 ? bitRate / link.speed : undefined,
  }));
}

export function boardOf(state: State, facts: Facts, watched: Watched): Board {
  const { view } = watched;
  const current = currentView(state, watched);
  const missing = !viewExists(state, current);
  const { domain, tenant } = narrowingOf(current);
  const scope = tenant ? tenantScope(state, facts, tenant) : networkScope(state, facts, domain);
  const senders = Array.from(facts.census.senders.get(current) ?? [], ([name, tally]) => ({ name, ...tally }));
  const total = (of: keyof Tally): number => Math.round(senders.reduce((sum, tally) => sum + tally[of], 0));
  const worst = scope.alarms.toSorted(byUrgency).slice(0, MOST_ALARMS);
  return {
    view,
    renamedTo: missing || current === view ? undefined : current,
    missing,
    switches: { ...countOf(scope.switches, ({ state }) => state === 'away'), stale: staleOf(scope.switches) },
    links: { ...countOf(scope.links, ({ state }) => state === 'down'), stale: staleOf(scope.links) },
    blind: blindSpotsOf(scope.switches, scope.links),
    stations: total('stations'),
    traffic: total('observed') === 0 ? undefined : total('measured') === 0 ? 'unknown' : 'estimated',
    bitRate: total('bitRate'),
    lostBitRate: total('lostBitRate'),
    alarms: countOf(scope.alarms, isCritical),
    worstAlarms: worst.map((alarm) => ({ ...alarm, message: alarm.message.slice(0, LONGEST_TEXT) })),
    busiestLinks: busiestLinks(state, scope),
    busiestSenders: busiest(senders).map(({ name, bitRate, lostBitRate, observed }) => ({
      id: name,
      name,
      bitRate: Math.max(0, Math.round(bitRate - lostBitRate)),
      lostBitRate: Math.round(lostBitRate) || undefined,
      estimated: observed > 0 || undefined,
    })),
    jobs: scope.jobs.slice(0, MOST_ROWS).map((job) => {
      const { id, status, submittedAt } = job;
      return { id, status, outcome: outcomeOf(job), submittedAt, what: scope.describe(job).slice(0, LONGEST_TEXT) };
    }),
    footprint: scope.footprint,
  };
}
