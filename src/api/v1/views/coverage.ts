/** What a preview has judged, and what it has not. */
import { attributesOf } from '../../../config/changes.ts';
import { someOf } from '../../../config/errors.ts';
import type { Change } from '../../../config/tree.ts';
import type { Outlook } from '../../../controller/analysis/analyst.ts';
import type { Effects, Tally } from '../../../controller/analysis/effects.ts';
import { edgePorts } from '../../../controller/analysis/entrances.ts';
import type { Supposition } from '../../../controller/analysis/future.ts';
import { isLive, linkName, placeName } from '../../../controller/analysis/world.ts';
import type { Compiler } from '../../../fabric/compiler.ts';
import { fingerprint } from '../../../fabric/fingerprint.ts';
import type { Endpoint } from '../../../fabric/network.ts';
import { isOn } from '../../../fabric/slices/territory.ts';
import { type Dpid, PORT } from '../../../openflow/model.ts';
import { listOfKey, referencesOf } from '../../../openflow/rule.ts';
import type { State } from '../../state.ts';

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
const left = ({ concerned, checked }: Tally): number => concerned - checked;
const when = (condition: unknown, line: string): string[] => (condition ? [line] : []);

/** By a setting's key: what is unjudged when it is set, and when it is lifted. */
const SETTINGS: readonly (readonly [key: RegExp, set: string | undefined, lifted: string | undefined])[] = [
  [/^port:\d+,(down|no_forward|no_receive)$/, undefined, 'Links and hosts behind ports that come back into use.'],
  [/^port:\d+,no_packet_in$/, 'What Weft would no longer learn or answer on ports that send it no packets.', undefined],
  [/^role$/, 'What follows from another role on a switch.', undefined],
  [/^table:\d+,eviction$/, 'Which flows a full table would evict.', undefined],
];

export function isPartial({ tallies, unseen, hazards }: Effects): boolean {
  return unseen > 0 || hazards.isPartial || Object.values(tallies).some((tally) => left(tally) > 0);
}

export function checkedLines({ network }: State, { effects: { tallies, hazards }, guards, future }: Outlook): string[] {
  const { dataflows, pairs } = tallies;
  const tried = `${counted(dataflows.checked, 'running dataflow')} and ${counted(pairs.checked, 'other pair')}`;
  const stations = network.stations.byId.size;
  const untouched =
    stations < 2
      ? 'No traffic: Weft has learned no pair of stations.'
      : `${counted(stations, 'known station')}: no traffic between them meets the change.`;
  const slices = future.world.fabric.slices.slices.size;
  return [
    dataflows.concerned + pairs.concerned > 0
      ? `Every packet of ${tried} whose traffic can meet the change.`
      : untouched,
    ...when(!hazards.isPartial, 'Every frame that it sends another way, for loops and leaks.'),
    ...when(slices, `The ports, links and flowspace of ${counted(slices, 'slice')}.`),
    ...when(guards.checked - guards.unjudged.length, `${counted(guards.checked - guards.unjudged.length, 'guard')}.`),
  ];
}

/** What this change can affect, and that Weft has not judged. */
export function unjudgedLines(controller: State, supposed: Supposition, outlook: Outlook): string[] {
  const { effects, future, guards } = outlook;
  const { tallies, unseen, unjudged, away, hazards, loads } = effects;
  const { world } = future;
  const places = (ends: readonly Endpoint[]): string => someOf(ends.map((end) => placeName(world, end)));
  const skipped = [
    ...when(left(tallies.dataflows), counted(left(tallies.dataflows), 'running dataflow')),
    ...when(left(tallies.pairs) + unseen, counted(left(tallies.pairs) + unseen, 'pair')),
    ...when(hazards.isPartial, 'some frames, for loops and leaks'),
  ];
  const [silent, stale] = [
    silentLosses(controller, outlook),
    [...new Set([...away, ...future.wiring.gone.filter(world.isAway)])],
  ];
  const isObserved = (dpid: string): boolean => controller.network.switches.get(dpid)?.profile.observed ?? false;
  const observed = [...new Set([...future.rewrites.keys(), ...future.altered])].filter(isObserved);
  const isNamed = silent.some((end) => controller.network.observed.stations.at(end).length > 0);
  const strays = hazards.strays.filter((end) => !isOfSlice(outlook, end));
  return [
    ...when(skipped.length, `For lack of time: ${skipped.join(', ')}.`),
    ...when(unjudged.count, `Some traffic of ${counted(unjudged.count, 'pair')}: ${unjudged.reason}.`),
    ...when(hazards.doubts.length, `Whether it makes a loop or a leak: ${someOf(hazards.doubts, '; ')}.`),
    ...when(guards.unjudged.length, `Guards that cannot be proved: ${someOf(guards.unjudged)}.`),
    ...when(
      silent.length,
      `The hosts behind ${places(silent)}, which it cuts off; ${isNamed ? 'Weft only observes them' : 'Weft knows none there'}.`,
    ),
    ...when(
      observed.length,
      `The traffic through ${someOf(observed.map(world.switchName))}, which Weft only observes.`,
    ),
    ...when(strays.length, `The traffic of ${places(strays)}, which is no tenant's and would go another way.`),
    ...when(stale.length, `What switches that are away hold now: ${someOf(stale.map(world.switchName))}.`),
    ...when(changesMeters(outlook), 'What meters drop, which depends on rates.'),
    ...when(
      loads.unaccounted,
      `The load of ${(loads.unaccounted / 1e6).toFixed(1)} Mb/s on the lost links that belongs to no known dataflow.`,
    ),
    ...future.alterations.unjudged.map(({ what }) => `The effect of ${what}.`),
    ...settingLines(supposed),
    ...when(changesRouterMac(supposed), "What is lost until hosts have asked for their gateway's new MAC address."),
    ...when(recutSlices(controller, outlook), "What guests' rules do once they are cut to their new flowspace."),
  ];
}

/** What no preview judges. */
export function standingLines({ plans }: Supposition, { future, effects }: Outlook): string[] {
  return [
    'Hosts that Weft has not learned, and traffic that the controller answers or passes on.',
    ...when(
      effects.pairs.some(({ kind }) => kind === 'cut'),
      'Multicasts and broadcasts, since other traffic is cut already.',
    ),
    ...when(future.world.fabric.slices.slices.size, "What slices' guests do in answer."),
    plans
      ? 'The moment in which some switches have the change and others do not.'
      : 'What is lost until Weft has rerouted.',
  ];
}

export function notesOn({ network, analyst }: State, { failedLinks = [], failedSwitches = [] }: Supposition): string[] {
  const world = analyst.present();
  const down = failedLinks.flatMap((id) => network.links.get(id) ?? []).filter(({ up }) => !up);
  return [
    ...failedSwitches
      .filter(world.isAway)
      .map(
        (dpid) =>
          `${world.switchName(dpid)} is away already. This shows what is left to lose if it also stops forwarding.`,
      ),
    ...down.map((link) => `The link ${linkName(world, link)} is down already.`),
  ];
}

function settingLines({ plans = [] }: Supposition): string[] {
  const settings = plans.flatMap((plan) => [...plan.switches.values()].flatMap((one) => [...one.settings]));
  const lines = settings.flatMap(
    ([key, value]) => SETTINGS.find(([pattern]) => pattern.test(key))?.[value ? 1 : 2] ?? [],
  );
  const unmarksEdge = plans.some((plan) =>
    plan
      .objectChanges()
      .some(
        ({ name, before, after }) => name.startsWith('port:') && attributesOf(before).edge && !attributesOf(after).edge,
      ),
  );
  return [
    ...new Set(lines),
    ...when(unmarksEdge, 'Links that discovery may find on ports that are no longer edge ports.'),
  ];
}

function changesRouterMac({ plans = [] }: Supposition): boolean {
  const isChanged = ({ name, before, after }: Change): boolean =>
    name.startsWith('interface:') && Boolean(before && after) && attributesOf(before).mac !== attributesOf(after).mac;
  return plans.some((plan) => plan.objectChanges().some(isChanged));
}

function isOfSlice({ future }: Outlook, { dpid, port }: Endpoint): boolean {
  return future.world.fabric.slices.territories.get(dpid)?.areas.some((area) => isOn(area, port)) ?? false;
}

/** The ports for hosts that it takes down or out of their vBridges, and on which no station is known. */
function silentLosses({ network, analyst }: State, outlook: Outlook): Endpoint[] {
  const [present, { world, altered, generated, wiring }] = [analyst.present(), outlook.future];
  const isKnown = (end: Endpoint): boolean =>
    [end, ...present.fabric.portMap.at(end).flatMap(({ members }) => members)].some(
      (one) => network.stations.at(one).size > 0,
    );
  const isLost = (end: Endpoint): boolean => {
    const mapped = present.fabric.portMap.at(end);
    if (!isLive(world, end) || wiring.isSilenced(end))
      return (
        mapped.length > 0 || (end.port !== PORT.LOCAL && !isOfSlice(outlook, end) && !wiring.gone.includes(end.dpid))
      );
    return mapped.some(({ vlan, bridge }) => bridge && world.attachmentAt(end, vlan)?.bridge !== bridge);
  };
  const remapped = [...generated.keys()].filter((dpid) =>
    present.fabric.portMap
      .portsOf(dpid)
      .some((port) => present.fabric.portMap.at({ dpid, port }) !== world.fabric.portMap.at({ dpid, port })),
  );
  const ends = [...new Set([...altered, ...remapped])].flatMap((dpid) => edgePorts(present, dpid));
  return ends.filter((end) => isLost(end) && !isKnown(end));
}

/** Weft's own limits on what ports send to it take nothing from traffic. */
function changesMeters({ future: { rewrites, world } }: Outlook): boolean {
  for (const [dpid, rules] of rewrites) {
    for (const [key, rule] of rules) {
      const polices = rule && [key, ...referencesOf(rule)].some((one) => listOfKey(one) === 'meters');
      if (polices && world.purposeOf(dpid, key) !== 'fabric') return true;
    }
  }
  return false;
}

function entriesOf({ slices }: Pick<Compiler, 'slices'>, dpid: Dpid): string {
  return fingerprint(
    [...slices.slices.values()].flatMap(({ entries }) => entries.filter((one) => (one.dpid ?? dpid) === dpid)),
  );
}

/** Whether a guest has rules on a switch where its slice stays, with other flowspace. */
function recutSlices({ fabric }: State, { future: { world } }: Outlook): boolean {
  return [...world.fabric.slices.territories].some(([dpid, territory]) => {
    const old = fabric.slices.territories.get(dpid);
    const staying = new Set(territory.areas.map(({ slice }) => `slice:${slice}`));
    const isSame = !old || old === territory || entriesOf(fabric, dpid) === entriesOf(world.fabric, dpid);
    return !isSame && [...fabric.rules.rulesOf(dpid)].some(({ purpose }) => staying.has(purpose));
  });
}
