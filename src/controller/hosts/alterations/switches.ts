/** Bridges that go, lose their flows, or come into or out of Weft's hands. */
import type { Dpid } from '../../../openflow/model.ts';
import type { Entry } from '../../../ovsdb/graph.ts';
import { atomsOf } from '../../../ovsdb/schema.ts';
import { controllersOf, erasuresIn, isPrimary } from '../bridges.ts';
import { datapathIdAfter } from './datapath-ids.ts';
import type { Findings } from './findings.ts';
import { type HostChange, type KnownSwitch, nameOf } from './host-change.ts';

/** By their number on the wire, less one. */
const PROTOCOLS = ['OpenFlow10', 'OpenFlow11', 'OpenFlow12', 'OpenFlow13', 'OpenFlow14', 'OpenFlow15'] as const;

interface BridgeChange {
  readonly host: HostChange;
  readonly old: Entry;
  readonly now: Entry;
  /** Why it loses its flows, if it does. */
  readonly erasure?: string;
}

export function judgeBridges(host: HostChange, findings: Findings): void {
  const erasures = new Map(erasuresIn(host.after.graph).map(({ bridge, why }) => [bridge, why]));
  for (const [name, old] of host.before.bridges) {
    const [now, dpid, known] = [host.after.bridges.get(name), host.switches.get(name), host.switchOf(old)];
    const title = host.bridgeTitle(old);
    const doubt = (what: string): void => findings.unjudged(what, host.switchesBehind(old));
    if (!now && dpid) findings.goneSwitches.push({ dpid, ...host.cause(old, `${title} is deleted`) });
    else if (!now) findings.grave(`the deletion of ${title}`, host.switchesBehind(old));
    else {
      const isRemade = now.uuid !== old.uuid;
      const change = { host, old, now, erasure: isRemade ? undefined : erasures.get(name) };
      if (isRemade) doubt(`${title}, which is deleted and made again`);
      if (dpid && known) judgeSwitch(change, dpid, known, findings);
      else if (change.erasure)
        findings.grave(`the flows of ${title}, which ${change.erasure}`, host.switchesBehind(old));
      for (const setting of controlDoubts(change)) doubt(`the ${setting} of ${title}`);
    }
  }
  for (const now of host.after.bridges.values()) judgeNewcomer(host, now, findings);
}

function targetsOf({ host, old, now }: BridgeChange): { lost: string[]; gained: string[]; had: string[] } {
  const [had, has] = [controllersOf(host.before.graph, old), controllersOf(host.after.graph, now)];
  return { had, lost: had.filter((one) => !has.includes(one)), gained: has.filter((one) => !had.includes(one)) };
}

function primariesOf({ host, now }: BridgeChange): Entry[] {
  return host.after.graph.membersOf(now, 'controller').filter(isPrimary);
}

/** Weft cannot always tell which of a bridge's controllers it is, so it then needs them all. */
function staysWefts(change: BridgeChange, { isDialled }: KnownSwitch): boolean {
  const { host, now } = change;
  const { dial } = host.database;
  const { weftTarget = '' } = host.around;
  if (dial.after.includes(nameOf(now)) || controllersOf(host.after.graph, now).includes(weftTarget)) return true;
  return isDialled ? !dial.before.includes(nameOf(now)) : targetsOf(change).lost.length === 0;
}

function judgeSwitch(change: BridgeChange, dpid: Dpid, known: KnownSwitch, findings: Findings): void {
  const { host, old, now, erasure } = change;
  const title = host.bridgeTitle(old);
  const doubt = (what: string): void => findings.unjudged(what, [dpid]);
  const id = datapathIdAfter(host, dpid, old, now);
  if (id === 'other') {
    findings.goneSwitches.push({ dpid, ...host.cause(old, `${title} gets another datapath ID`) });
    doubt(`what ${title} forwards under its new datapath ID`);
    return;
  }
  if (id === 'unknown') doubt(`the datapath ID of ${title}, which follows its ports' addresses unless it is set`);
  const isRefilled = staysWefts(change, known);
  const isNormal = primariesOf(change).length === 0 && now.row.fail_mode !== 'secure';
  if (erasure && !host.database.keepFlows?.has(nameOf(old))) {
    const cause = host.cause(old, `${title} ${erasure}, which erases its flows`);
    findings.erasedSwitches.push({ dpid, isRefilled, isNormal, ...cause });
  } else {
    if (erasure && isNormal) doubt(`the flow with the action NORMAL that ${title} gets`);
    if (!isRefilled) doubt(`what ${title} forwards once Weft may no longer be its controller`);
  }
  // The highest version that both speak is used.
  const usable = ({ row }: Entry): string =>
    PROTOCOLS.slice(known.version - 1)
      .filter((name) => row.protocols === undefined || atomsOf(row.protocols).includes(name))
      .join();
  if (usable(old) !== usable(now)) doubt(`the OpenFlow versions of ${title}`);
}

/** Another controller writes what flows it likes, and a fail mode acts while no controller answers. */
function controlDoubts(change: BridgeChange): string[] {
  const { host, old, now, erasure } = change;
  const { had, lost, gained } = targetsOf(change);
  const known = host.switchOf(old);
  const isForeign = (target: string): boolean => target !== host.around.weftTarget;
  const wasOnlyWeft = known?.isDialled === false && had.length === 1;
  const losesOther = !erasure && !wasOnlyWeft && lost.some(isForeign);
  const primaries = primariesOf(change);
  const isAnswered =
    (wasOnlyWeft && lost.length === 0 && gained.length === 0) ||
    primaries.some(({ row }) => row.is_connected || !isForeign(String(row.target)));
  const isRetuned = (old.row.fail_mode === 'secure') !== (now.row.fail_mode === 'secure');
  return [
    ...(gained.some(isForeign) || losesOther ? ['controllers'] : []),
    ...(isRetuned && primaries.length > 0 && !isAnswered ? ['fail mode'] : []),
  ];
}

/** Its ports may turn out to be links, and tenants may be waiting for them. */
function judgeNewcomer(host: HostChange, now: Entry, findings: Findings): void {
  const name = nameOf(now);
  const isWefts = host.switches.has(name) && !host.switchOf(now)?.isObserved;
  if (isWefts || host.after.on(now).every((one) => one.name === name)) return;
  const { dial } = host.database;
  const old = host.before.bridges.get(name);
  const had = old ? controllersOf(host.before.graph, old) : [];
  const isDialled = dial.after.includes(name) && !(old && dial.before.includes(name));
  const gained = controllersOf(host.after.graph, now).filter((target) => !had.includes(target));
  if (isDialled || gained.some((target) => !old || target === host.around.weftTarget))
    findings.unjudged(`${host.bridgeTitle(now)}, which may become a switch of Weft's`, host.switchesBehind(now));
}
