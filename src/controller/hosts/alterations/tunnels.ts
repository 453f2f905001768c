/** Tunnels that change, and what becomes of the links that they are. */

import type { Endpoint } from '../../../fabric/network.ts';
import { mayHearFrom, mayTake, tunnelEnd } from '../../network/observed/tunnel-end.ts';
import type { Findings } from './findings.ts';
import { type HostChange, type Interface, isTunnel } from './host-change.ts';
import {
  ADDRESSING_OPTIONS,
  type EndChange,
  isChanged,
  type Meeting,
  meetingOf,
  meetingWithUnseen,
} from './tunnel-ends.ts';

/** An interface before the job, on any host. */
export interface Located {
  readonly host: HostChange;
  readonly old: Interface;
}

export type Locate = (end: Endpoint) => Located | undefined;

/** None if it does not stay a tunnel on its port. */
function changeOf({ host, old }: Located): EndChange | undefined {
  const now = host.kept(old.name);
  return now && isTunnel(now) ? { old: tunnelEnd(old), now: tunnelEnd(now) } : undefined;
}

export function judgeTunnels(host: HostChange, locate: Locate, findings: Findings): void {
  for (const old of [...host.before.interfaces.values()].filter(isTunnel)) {
    const near = { host, old };
    const change = changeOf(near);
    if (change && !isChanged(change)) continue;
    const end = host.endOf(old.name);
    const farEnd = end && host.around.farEnd(end);
    const found = farEnd && locate(farEnd);
    const far = found && isTunnel(found.old) ? found : undefined;
    const dpids = [...host.switchesBehind(old.bridge), ...(farEnd ? [farEnd.dpid] : [])];
    for (const stray of far ? [...straysOf(near, far), ...straysOf(far, near)] : []) findings.unjudged(stray, dpids);
    if (!change) continue;
    const meeting = farEnd ? meetingWith(change, far) : 'unknown';
    if (meeting === 'meet') continue;
    const what = `${host.title(old)} changes its ${changedSettings(near).join(' and ')}`;
    const isCut = meeting !== 'unknown';
    const cause = host.cause(old.entry, isCut ? `${what}, and no longer meets its other end` : what);
    findings.port(isCut ? 'dead' : 'doubtful', end, cause);
    findings.farPort(isCut ? 'dead' : 'doubtful', farEnd, cause);
    if (meeting === 'astray' || !end) findings.unjudged(`where ${host.title(old)} leads afterwards`, dpids);
  }
}

function meetingWith(change: EndChange, far: Located | undefined): Meeting {
  if (!far) return meetingWithUnseen(change);
  const farChange = changeOf(far);
  return farChange ? meetingOf(change, farChange) : 'unknown';
}

function changedSettings({ host, old }: Located): string[] {
  const now = host.kept(old.name);
  const options = ADDRESSING_OPTIONS.filter((key) => old.options.get(key) !== now?.options.get(key));
  return old.type === now?.type ? options : ['type', ...options];
}

/** What its old partner no longer takes may go to another tunnel of that host, such as one for any key. */
function straysOf(sender: Located, partner: Located): string[] {
  const [sent, taken] = [changeOf(sender)?.now, changeOf(partner)?.now];
  const address = tunnelEnd(partner.old).remote;
  const takes = (end: EndChange['now']): boolean =>
    sent !== undefined && mayTake(end, sent) && mayHearFrom(end, address);
  if (taken && takes(taken)) return [];
  const isOther = ({ name }: Interface): boolean =>
    name !== partner.old.name && !(sender.host === partner.host && name === sender.old.name);
  return [...partner.host.after.interfaces.values()]
    .filter((one) => isTunnel(one) && isOther(one) && takes(tunnelEnd(one)))
    .map((one) => `whether ${partner.host.title(one)} takes the frames of ${sender.host.title(sender.old)}`);
}
