/** The settings that change, that can bear on traffic, and that Weft does not model. */
import { PORT } from '../../../openflow/model.ts';
import { type Entry, type Graph, ROOT_TABLE } from '../../../ovsdb/graph.ts';
import { atomsOf, type Column, type Datum, own, pairsOf, referenceIn } from '../../../ovsdb/schema.ts';
import { bearingOf, type Condition } from './bearings.ts';
import type { Findings } from './findings.ts';
import { type HostChange, nameOf } from './host-change.ts';

/** Their rows stay when nothing refers to them, and act only through what does. */
const HELD_ROOTS: readonly string[] = [ROOT_TABLE, 'QoS', 'Queue'];

/** What the rows that a column refers to say, so that a change in a queue is one of its port's QoS. */
function referred(graph: Graph, column: Column, datum: Datum, trail: readonly Entry[]): string | undefined {
  const pairs = column.value ? pairsOf(datum) : atomsOf(datum).map((uuid) => ['', uuid] as const);
  const texts = pairs.flatMap(([key, uuid]) => {
    const entry = graph.get(uuid);
    if (!entry || trail.includes(entry)) return `${key}=${uuid}`;
    const settings = [...settingsOf(graph, entry, trail)].sort();
    return settings.length > 0 ? `${key}=${JSON.stringify(settings)}` : [];
  });
  return texts.length > 0 ? texts.sort().join() : undefined;
}

function valuesOf(graph: Graph, name: string, column: Column, trail: readonly Entry[]): [string, () => unknown][] {
  const datum = own(trail.at(-1)?.row, name);
  if (column.status || datum === undefined || (column.shape === 'scalar' && !datum)) return [];
  if (referenceIn(column)) return [[name, () => referred(graph, column, datum, trail)]];
  return column.value ? pairsOf(datum).map(([key, atom]) => [`${name}:${key}`, () => atom]) : [[name, () => datum]];
}

/** Those that can bear on traffic and are not modelled, as text. */
function settingsOf(graph: Graph, entry: Entry | undefined, trail: readonly Entry[] = []): Map<string, string> {
  const settings = new Map<string, string>();
  if (!entry) return settings;
  for (const [name, column] of Object.entries(graph.table(entry.table).columns)) {
    for (const [setting, read] of valuesOf(graph, name, column, [...trail, entry])) {
      const { when } = bearingOf(entry.table, setting);
      const value = when === 'never' || when === 'modelled' ? undefined : read();
      if (value !== undefined) settings.set(setting, JSON.stringify(value));
    }
  }
  return settings;
}

function changedSettings(host: HostChange, old: Entry | undefined, now: Entry | undefined): string[] {
  if (old === now && old?.table === 'Interface') return [];
  const [had, has] = [settingsOf(host.before.graph, old), settingsOf(host.after.graph, now)];
  return [...new Set([...had.keys(), ...has.keys()])].filter((key) => had.get(key) !== has.get(key));
}

function wordsFor(table: string, setting: string): string {
  return bearingOf(table, setting).words ?? `setting ${setting}`;
}

export function judgeSettings(host: HostChange, findings: Findings): void {
  const { before, after } = host;
  for (const uuid of after.graph.touched) {
    const [old, now] = [before.graph.get(uuid), after.graph.get(uuid)];
    const { table = '' } = old ?? now ?? {};
    if (after.graph.table(table).isRoot && !HELD_ROOTS.includes(table) && changedSettings(host, old, now).length > 0)
      findings.unjudged(`the ${table} table of ${host.name}`, host.switches.values());
  }
  for (const setting of changedSettings(host, before.graph.root, after.graph.root))
    findings.unjudged(`the ${wordsFor(ROOT_TABLE, setting)} of ${host.name}`, host.switches.values());
  for (const [name, old] of before.bridges) {
    const now = after.bridges.get(name);
    if (now) judgeBridge(host, old, now, findings);
  }
}

/** With these, a switch may block any of its ports. */
const BLOCKING: ReadonlySet<string> = new Set(['stp_enable', 'rstp_enable']);
const USUAL_MTU = 1500;

/** The rows of a column that are there before and after. Of a controller, one that comes counts too. */
function pairsIn(host: HostChange, old: Entry, now: Entry, column: string): [Entry | undefined, Entry][] {
  const { before, after } = host;
  const labelOf = (entry: Entry): string => after.graph.nameOf(entry) ?? entry.uuid;
  const had = new Map(before.graph.membersOf(old, column).map((entry) => [labelOf(entry), entry]));
  return after.graph
    .membersOf(now, column)
    .filter((entry) => column === 'controller' || had.has(labelOf(entry)))
    .map((entry) => [had.get(labelOf(entry)), entry]);
}

function judgeBridge(host: HostChange, old: Entry, now: Entry, findings: Findings): void {
  const sides = [[host.before.graph, old] as const, [host.after.graph, now] as const];
  const holds: Readonly<Record<Condition, () => boolean>> = {
    never: () => false,
    modelled: () => false,
    always: () => true,
    normal: () =>
      [old, now].some(({ row }) => atomsOf(row.mirrors).length > 0) ||
      (host.switchOf(old)?.sendsTo(PORT.NORMAL) ?? true),
    spanningTree: () => [old, now].some(({ row }) => row.stp_enable || row.rstp_enable),
    protection: () =>
      sides.some(([graph, bridge]) => graph.membersOf(bridge, 'ports').filter(({ row }) => row.protected).length > 1),
  };
  const interfaces = host.before.on(old).flatMap(({ name, entry }): [Entry, Entry][] => {
    const kept = host.kept(name);
    return kept ? [[entry, kept.entry]] : [];
  });
  const members = ['controller', 'mirrors', 'ports'].flatMap((column) => pairsIn(host, old, now, column));
  for (const [was, is] of [[old, now] as const, ...members, ...interfaces]) {
    const row = `${is.table.toLowerCase()} ${is.row.target ?? nameOf(is)} on ${host.name}`;
    for (const setting of changedSettings(host, was, is)) {
      if (!holds[bearingOf(is.table, setting).when]()) continue;
      const what = `the ${wordsFor(is.table, setting)} of ${row}`;
      const isOfUnderlay = !host.switches.has(nameOf(old)) && is.table !== 'Controller';
      findings[isOfUnderlay || BLOCKING.has(setting) ? 'grave' : 'unjudged'](what, host.switchesBehind(old));
      if (setting === 'mtu_request' && Number(is.row.mtu_request ?? USUAL_MTU) < Number(was?.row.mtu ?? USUAL_MTU))
        findings.port('doubtful', host.endOf(nameOf(is)), host.cause(is, `${what} is lowered`));
    }
  }
}
