/** Carries each bridge's rules over a restart, in a file, so that a restart that is cut short loses none. */
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../runtime/log.ts';
import { ROOT_ROW } from './database.ts';
import type { LabFolder } from './folder.ts';
import { mayHaveOldFlows, partOldFlows } from './old-flows.ts';

export const SAVED_RULES = 'saved-rules.json';
const UNRESTORED_RULES = 'unrestored-rules.json';
const OLDEST = 'OpenFlow10';
const HOLD = 'flow-restore-wait';

interface SavedBridge {
  readonly bridge: string;
  readonly protocol: string;
  readonly tlvMap: string;
  readonly meters: readonly string[];
  readonly groups: string;
  readonly flows: string;
  /** Those that go back over OpenFlow 1.0, although the bridge has a later version. */
  readonly oldFlows?: string;
}

interface SavedRules {
  /** Of the `ovs-vswitchd` that held them. */
  readonly pid: number;
  readonly bridges: readonly SavedBridge[];
}

function readSaved(folder: LabFolder): SavedRules {
  return JSON.parse(readFileSync(folder.file(SAVED_RULES), 'utf8'));
}

/** While the process that they were saved from still runs, it holds newer ones. */
export function rulesAwaitRestoring(folder: LabFolder, runningPid: number | undefined): boolean {
  return existsSync(folder.file(SAVED_RULES)) && readSaved(folder).pid !== runningPid;
}

/** A bridge that `ovs-vswitchd` could not create has no socket, and no rules. */
function managementSocket(folder: LabFolder, bridge: string): string | undefined {
  const path = folder.file(`${bridge}.mgmt`);
  return existsSync(path) ? `unix:${path}` : undefined;
}

function withoutHeadings(dump: string): string {
  return dump.replace(/^(OFPST|NXST)_.*$/gm, '').trim();
}

async function saveBridge(folder: LabFolder, bridge: string, socket: string, control: string): Promise<SavedBridge> {
  const enabled = (await folder.vsctl('get', 'bridge', bridge, 'protocols')).match(/OpenFlow\d+/g);
  const protocol = enabled?.sort().at(-1) ?? 'OpenFlow15';
  const dumpOver = async (version: string, ...command: string[]): Promise<string> =>
    withoutHeadings(await folder.run('ovs-ofctl', ['--timeout=60', '-O', version, '--no-names', ...command, socket]));
  const dump = (...command: string[]): Promise<string> => dumpOver(protocol, ...command);
  const options = (await dump('dump-tlv-map')).matchAll(/^ *(0x\w+|0)\s+(\w+)\s+(\d+)\s+(tun_metadata\d+)/gm);
  const meters = protocol >= 'OpenFlow13' ? await dump('dump-meters') : '';
  const flows = await dump('--no-stats', 'dump-flows');
  const parted =
    (enabled?.includes(OLDEST) ?? true) &&
    mayHaveOldFlows(flows) &&
    partOldFlows({
      newest: flows,
      oldest: await dumpOver(OLDEST, '--no-stats', 'dump-flows'),
      held: await folder.run('ovs-appctl', ['--timeout=60', `--target=${control}`, '--', 'bridge/dump-flows', bridge]),
    });
  return {
    bridge,
    protocol,
    tlvMap: Array.from(options, ([, kind, type, size, to]) => `{class=${kind},type=${type},len=${size}}->${to}`).join(),
    meters: meters.split(/^(?=meter=)/m).flatMap((meter) => meter.trim().replace(/\s+/g, ' ') || []),
    groups: await dump('dump-groups'),
    ...(parted || { flows }),
  };
}

export async function saveRules(folder: LabFolder, pid: number): Promise<void> {
  const saved: SavedBridge[] = [];
  for (const bridge of await folder.find('bridge')) {
    const socket = managementSocket(folder, bridge);
    if (socket) saved.push(await saveBridge(folder, bridge, socket, folder.file(`ovs-vswitchd.${pid}.ctl`)));
  }
  writeFileSync(
    folder.file(`${SAVED_RULES}.new`),
    JSON.stringify({ pid, bridges: saved } satisfies SavedRules, undefined, 2),
  );
  renameSync(folder.file(`${SAVED_RULES}.new`), folder.file(SAVED_RULES));
}

/** What a flow refers to comes before it. A controller may be putting the same rules back meanwhile. */
async function restoreBridge(folder: LabFolder, saved: SavedBridge, socket: string): Promise<void> {
  const { protocol, tlvMap, meters, groups, flows, oldFlows } = saved;
  const ofctl = (command: string[], argument: string, input?: string): Promise<string> =>
    folder.run('ovs-ofctl', ['-O', protocol, '--no-names', ...command, socket, argument], input);
  const bundle = protocol >= 'OpenFlow14' ? ['--bundle'] : [];
  if (tlvMap) await ofctl(['add-tlv-map'], tlvMap);
  for (const meter of meters) await ofctl(['add-meter'], meter).catch(() => ofctl(['mod-meter'], meter));
  if (groups) await ofctl([...bundle, 'add-groups'], '-', groups.replace(/^ *(?=group_id=)/gm, 'add_or_mod '));
  // A standalone bridge is born with a flow that the user may have deleted.
  await ofctl(['--strict', 'del-flows'], 'priority=0');
  if (flows) await ofctl([...bundle, 'add-flows'], '-', flows);
  if (oldFlows) await folder.run('ovs-ofctl', ['-O', OLDEST, '--no-names', 'add-flows', socket, '-'], oldFlows);
}

/** Until `restoreRules`, the next `ovs-vswitchd` forwards nothing and dials no controller. */
export async function holdForwarding(folder: LabFolder): Promise<void> {
  await folder.vsctl('--no-wait', 'set', ...ROOT_ROW, `other_config:${HOLD}=true`);
}

export async function releaseForwarding(folder: LabFolder): Promise<void> {
  await folder.vsctl('remove', ...ROOT_ROW, 'other_config', HOLD);
}

/** One bridge's failure does not cost the others their rules. */
export async function restoreRules(folder: LabFolder): Promise<void> {
  const saved = readSaved(folder).bridges;
  const failures: string[] = [];
  const restore = async (bridges: readonly SavedBridge[]): Promise<void> => {
    for (const each of bridges) {
      const socket = managementSocket(folder, each.bridge);
      if (!socket) continue;
      await restoreBridge(folder, each, socket).catch((error) => failures.push(`${each.bridge}: ${messageOf(error)}`));
    }
  };
  // The release gives a bridge its first controller, which erases its rules. So those bridges come after it.
  const controlled = new Set(await folder.find('bridge', 'controller!=[]'));
  await restore(saved.filter(({ bridge }) => !controlled.has(bridge)));
  await releaseForwarding(folder);
  await restore(saved.filter(({ bridge }) => controlled.has(bridge)));
  if (failures.length === 0) return folder.remove(SAVED_RULES);
  renameSync(folder.file(SAVED_RULES), folder.file(UNRESTORED_RULES));
  throw new Error(`Not all rules were restored; they are in ${folder.file(UNRESTORED_RULES)}\n${failures.join('\n')}`);
}
