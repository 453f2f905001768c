import { DEFAULT_THRESHOLDS } from '../../config/alarms.ts';
import { useConfigValue } from '../live/useLive.ts';
import type { Setting } from '../switch/SettingsForm.tsx';

export const NETWORK_SETTINGS = 'settings:network';

/** The thresholds of the network or of a port, for a `SettingsForm`. */
export function useThresholdSettings(path: string): (Setting & { usual: number })[] {
  const fields = [
    { name: 'load_threshold', label: 'Load alarm above (% of speed)', held: useConfigValue(`${path},load_threshold`) },
    { name: 'error_threshold', label: 'Error alarm above (errors/s)', held: useConfigValue(`${path},error_threshold`) },
  ] as const;
  return fields.map(({ name, label, held }) => ({
    name,
    label,
    usual: DEFAULT_THRESHOLDS[name],
    held: String(held ?? ''),
    hint: `Leave empty for ${path === NETWORK_SETTINGS ? DEFAULT_THRESHOLDS[name] : "the network's"}, or enter 0 for no alarm`,
    parse: (text) => (Number.isNaN(Number(text)) ? text : Number(text)),
  }));
}
