import type { Dpid } from '../../../openflow/model.ts';
import { dpidOf } from '../../plan.ts';
import { oneLine } from '../labels.ts';
import { type Notes, refuse } from '../notes.ts';
import type { FileSwitch } from './file.ts';

/** Hexadecimal, with or without colons. */
function givenDpid(one: FileSwitch): Dpid | undefined {
  const { dpid } = one.options;
  if (!dpid) return undefined;
  const digits = dpid.replace(/^0x|:/gi, '').toLowerCase();
  if (/^[\da-f]{1,16}$/.test(digits) && /[^0]/.test(digits)) return digits.padStart(16, '0');
  return refuse(one.at('dpid'), `its dpid '${oneLine(dpid)}' is not a hexadecimal number above 0, of up to 16 digits`);
}

/** The first number in the name. Open vSwitch takes no datapath ID 0. */
function dpidInName({ name }: FileSwitch): Dpid | undefined {
  const number = BigInt(/\d+/.exec(name)?.[0] ?? 0);
  return number > 0n && number < 1n << 64n ? number.toString(16).padStart(16, '0') : undefined;
}

/**
 * As Mininet's `defaultDpid` gives them. Where that finds none, or the same for `S1` and `R1`, the switch gets the
 * lowest free one: a controller cannot tell two switches with one ID apart.
 */
export function dpidsOf(switches: readonly FileSwitch[], notes: Notes): Map<FileSwitch, Dpid> {
  const owners = new Map<Dpid, FileSwitch>();
  for (const one of switches) {
    const dpid = givenDpid(one);
    const owner = dpid && owners.get(dpid);
    if (owner) refuse(one.at('dpid'), `${owner.name} has the same dpid, ${dpid}`);
    if (dpid) owners.set(dpid, one);
  }
  const unnumbered: FileSwitch[] = [];
  // In Mininet no controller sees a legacy switch, so it yields its number.
  const rank = ({ options }: FileSwitch): number => Number(options.switchType === 'legacySwitch');
  for (const one of switches.filter(({ options }) => !options.dpid).sort((a, b) => rank(a) - rank(b))) {
    const dpid = dpidInName(one);
    if (dpid && !owners.has(dpid)) owners.set(dpid, one);
    else unnumbered.push(one);
  }
  let free = 1;
  for (const one of unnumbered) {
    while (owners.has(dpidOf(free))) free++;
    const rival = owners.get(dpidInName(one) ?? '');
    const why = rival ? `its name gives the datapath ID of ${rival.name}` : 'its name gives no datapath ID';
    notes.add(one, `${why}, so it gets 0x${free.toString(16)}`);
    owners.set(dpidOf(free), one);
  }
  return new Map(Array.from(owners, ([dpid, one]) => [one, dpid]));
}
