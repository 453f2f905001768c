/** Whether a bridge keeps its datapath ID. Unless that is configured, it is the bridge's MAC address. */
import { parseDpid } from '../../../openflow/addresses.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { Entry } from '../../../ovsdb/graph.ts';
import { type HostChange, type Interface, nameOf, textsOf } from './host-change.ts';

/** Only these can have an address that is not locally administered, and a bridge takes no other. */
const DEVICE_TYPES: readonly string[] = ['system', 'dpdk', 'afxdp', 'afxdp-nonpmd'];

function fromMac(mac: unknown): Dpid | undefined {
  const isUnicast = typeof mac === 'string' && /^[\da-f][02468ace](:[\da-f]{2}){5}$/i.test(mac) && /[^0:]/.test(mac);
  return isUnicast ? parseDpid(`0x${mac.replaceAll(':', '')}`) : undefined;
}

/** Open vSwitch passes over a value that it cannot read. */
function configuredId({ row }: Entry): Dpid | undefined {
  const settings = textsOf(row.other_config);
  const digits = /^(?:0x([\da-f]{1,16})|([\da-f]{16}))$/i.exec(settings.get('datapath-id') ?? '');
  const id = digits?.[1] ?? digits?.[2] ?? '';
  return /[^0]/.test(id) ? parseDpid(`0x${id}`) : fromMac(settings.get('hwaddr'));
}

export function datapathIdAfter(host: HostChange, dpid: Dpid, old: Entry, now: Entry): 'same' | 'other' | 'unknown' {
  const [was, wanted] = [configuredId(old), configuredId(now)];
  if (wanted) return wanted === dpid ? 'same' : 'other';
  const owners = host.before.on(old).filter(({ entry }) => fromMac(entry.row.mac_in_use) === dpid);
  if (was) return owners.length > 0 ? 'unknown' : 'other';
  const staysOn = ({ name }: Interface): boolean => host.after.interfaces.get(name)?.bridge === now;
  if (!owners.every(staysOn)) return 'other';
  const isNew = ({ name }: Interface): boolean => host.before.interfaces.get(name)?.bridge !== old;
  const mayBeLower = (one: Interface): boolean =>
    one.name !== nameOf(now) && (DEVICE_TYPES.includes(one.type) || one.entry.row.mac !== undefined);
  return host.after.on(now).filter(isNew).some(mayBeLower) ? 'unknown' : 'same';
}
