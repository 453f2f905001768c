/** Notes on the settings of a MiniEdit file that Weft does not carry out. */
import { oneLine } from '../labels.ts';
import type { Notes } from '../notes.ts';
import type { Item, MiniEditFile } from './file.ts';

/** Those that are carried out, or have a note of their own, or change nothing in the network by themselves. */
const ACCOUNTED_FOR = {
  preferences: ['ipBase', 'switchType', 'openFlowVersions', 'netflow', 'sflow', 'startCLI', 'terminalType'],
  hosts: ['hostname', 'nodeNum', 'ip', 'mac', 'defaultRoute', 'vlanInterfaces', 'sched'],
  switches: ['hostname', 'nodeNum', 'dpid', 'switchType', 'controllers'],
  links: ['node1', 'node2', 'port1', 'port2'],
};

const REASONS: readonly (readonly [RegExp, string])[] = [
  [/Command$/, 'Weft runs no command from a file'],
  [/^(bw|delay|jitter|loss|max_queue_size|speedup)$/, 'all cables are alike'],
  [/^externalInterfaces$/, "the machine's own interfaces are left alone"],
];

const SWITCH_TYPES = new Map([
  ['default', undefined],
  ['ovs', undefined],
  ['legacySwitch', 'a legacy switch becomes an OpenFlow switch, which forwards only what Weft tells it to'],
  ['legacyRouter', 'a legacy router is left out, and the ports that lead to it stay empty'],
]);

/** MiniEdit saves an empty field as '', and a clear box as '0'. */
const isSet = (value: unknown): boolean => Boolean(Array.isArray(value) ? value.length : value) && value !== '0';

function noteOptions({ options, at }: Item, accountedFor: readonly string[], notes: Notes): void {
  for (const [option, value] of Object.entries(options)) {
    if (accountedFor.includes(option) || !isSet(value)) continue;
    const reason = REASONS.find(([pattern]) => pattern.test(option))?.[1];
    notes.add(at(option), `${oneLine(option)} is not used${reason ? `; ${reason}` : ''}`);
  }
}

function noteSwitchType({ options, at }: Item, notes: Notes): void {
  const type = oneLine(`${options.switchType ?? 'default'}`);
  const text = SWITCH_TYPES.has(type)
    ? SWITCH_TYPES.get(type)
    : `switchType ${type} is not used; all switches are alike`;
  if (text) notes.add(at('switchType'), text);
}

export function noteUnused(file: MiniEditFile, notes: Notes): void {
  const { preferences, controllers, switches } = file;
  for (const controller of controllers) notes.add(controller, 'Weft takes the place of every controller');
  for (const item of [preferences, ...switches]) noteSwitchType(item, notes);
  const versions = preferences.options.openFlowVersions;
  if (versions && !isSet(Object(versions).ovsOf13)) {
    notes.add(preferences.at('openFlowVersions'), 'openFlowVersions is not used; the switches speak OpenFlow 1.3');
  }
  noteOptions(preferences, ACCOUNTED_FOR.preferences, notes);
  for (const list of ['hosts', 'switches', 'links'] as const) {
    for (const item of file[list]) noteOptions(item, ACCOUNTED_FOR[list], notes);
  }
}
