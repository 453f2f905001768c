/** What a switch can be given, by its version and by the features that it reports. */
import { ifSupported } from '../../../controller/switches/connection.ts';
import type { Switch } from '../../../controller/switches/switch.ts';
import { portSettingsOf } from '../../../openflow/port-settings.ts';
import type { Support } from '../contract/rules.ts';

const REASSEMBLY = 1 << 5;
const SELECT_WEIGHTS = 1;
/** OpenFlow 1.1 has groups, but no way to ask about them. */
const ANY_GROUP = { types: 0xf, capabilities: 0xf };

/** `names` are in the order of the bits. */
const named = (bits = 0, ...names: string[]): string[] => names.filter((name, bit) => name && bits & (1 << bit));

export async function supportView(target: Switch): Promise<Support> {
  const { version, nicira = false } = target.live.dialect;
  const [{ capabilities }, groupFeatures, meterFeatures] = await Promise.all([
    target.readFeatures(),
    ifSupported(target.list('group_features', {})),
    ifSupported(target.list('meter_features', {})),
  ]);
  const groups = version === 2 ? ANY_GROUP : groupFeatures?.[0];
  const meters = meterFeatures?.find(({ maxMeters }) => maxMeters > 0);
  return {
    version,
    nicira,
    fragments: [
      'normal',
      'drop',
      ...(capabilities & REASSEMBLY ? ['reassemble'] : []),
      ...(nicira ? ['nx-match'] : []),
    ],
    portSettings: portSettingsOf(version),
    groupTypes: named(groups?.types, 'all', 'select', 'indirect', 'ff'),
    bucketWeights: Boolean((groups?.capabilities ?? 0) & SELECT_WEIGHTS),
    meterBands: named(meters?.bandTypes, '', 'drop', 'dscp_remark'),
    meterFlags: named(meters?.capabilities, 'kbps', 'pktps', 'burst', 'stats'),
    mostBands: meters?.maxBands ?? 0,
  };
}
