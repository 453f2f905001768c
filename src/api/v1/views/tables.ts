/** A switch's tables, queues and settings, read from it. */

import { namesOn } from '../../../controller/network/names.ts';
import { ifSupported } from '../../../controller/switches/connection.ts';
import { MISS_ACTIONS } from '../../../controller/switches/settings.ts';
import type { Switch } from '../../../controller/switches/switch.ts';
import { countText } from '../../../openflow/counters.ts';
import { TABLE_CONFIG, type TableFeatures } from '../../../openflow/messages.ts';
import { describeProperty } from '../../../openflow/table-properties.ts';
import type { State } from '../../state.ts';
import type * as v1 from '../contract/rules.ts';
import { stageNamer } from './ovn/flows.ts';
import { reportedView } from './rules.ts';
import { supportView } from './support.ts';

export async function tableRows(state: State, target: Switch): Promise<v1.TableRow[]> {
  const [stats, descriptions] = await Promise.all([
    target.list('table_stats', {}),
    ifSupported(target.list('table_descriptions', {})),
    target.readTableFeatures(),
  ]);
  const { tables } = namesOn(state.config, target);
  const withStages = stageNamer(state, target);
  return stats.map(({ table, active, lookups, matches, legacy }) => {
    const description = descriptions?.find((one) => one.table === table);
    const vacancy = (description?.config ?? 0) & TABLE_CONFIG.vacancy_events ? description?.vacancy : undefined;
    return {
      ...withStages({ table, name: tables.get(table) }),
      flows: active,
      lookups: countText(lookups),
      matches: countText(matches),
      maxEntries: legacy?.maxEntries ?? target.tableFeatures.find((one) => one.table === table)?.maxEntries,
      miss: legacy?.config === undefined ? undefined : MISS_ACTIONS[legacy.config & 3],
      eviction: description && Boolean(description.config & TABLE_CONFIG.eviction),
      vacancy: vacancy && { down: vacancy.down, up: vacancy.up },
    };
  });
}

export function tableFeaturesView(features: TableFeatures): v1.TableFeatures {
  const { table, name, maxEntries, metadataMatch, metadataWrite, properties } = features;
  return {
    table,
    name,
    maxEntries,
    metadataMatch: `0x${metadataMatch.toString(16)}`,
    metadataWrite: `0x${metadataWrite.toString(16)}`,
    properties: Object.fromEntries(properties.map(describeProperty)),
  };
}

export async function queueRows(target: Switch): Promise<v1.QueueRow[]> {
  const queues = (await ifSupported(target.list('queue_stats', {}))) ?? [];
  return queues.map((stats) => ({
    port: stats.port,
    queue: stats.queue,
    errors: countText(stats.errors),
    ...reportedView(stats),
  }));
}

export async function settingsView(target: Switch): Promise<v1.SwitchSettings> {
  const [{ fragments }, role, tlv, supports] = await Promise.all([
    target.readConfig(),
    ifSupported(target.readRole()),
    target.readTlvMap(),
    supportView(target),
  ]);
  const tlvMaps = tlv?.map(({ index, optionClass, optionType, length }) => ({
    index,
    class: optionClass,
    type: optionType,
    length,
  }));
  return { fragments, role: role?.role, tlvMaps, supports };
}
