import { DEFAULT_THRESHOLDS } from '../../config/alarms.ts';
import { type ConfigReader, readObject } from '../../config/tree.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { NetworkReader } from './network.ts';

/** A link's alarm is one, so a threshold on either of its ports holds for an end that has none. 0 is no threshold. */
export function thresholdAt(
  config: ConfigReader,
  network: Pick<NetworkReader, 'linkAt'>,
  end: Endpoint,
  setting: 'load_threshold' | 'error_threshold',
): number {
  const own = ({ dpid, port }: Endpoint): number | undefined =>
    readObject(config, `switch:${dpid}`, 'port', String(port))?.[setting];
  const link = network.linkAt(end);
  return (
    own(end) ??
    (link && (own(link.a) ?? own(link.b))) ??
    readObject(config, '', 'settings', 'network')?.[setting] ??
    DEFAULT_THRESHOLDS[setting]
  );
}
