import { PORT_CONFIG } from './messages.ts';
import type { Version } from './model.ts';

/** OpenFlow 1.1 dropped these bits of `PORT_CONFIG`. */
export const CLASSIC_PORT_CONFIG = PORT_CONFIG.no_stp | PORT_CONFIG.no_receive_stp | PORT_CONFIG.no_flood;

export function portSettingsOf(version: Version): string[] {
  return Object.entries(PORT_CONFIG).flatMap(([name, bit]) => (version > 1 && bit & CLASSIC_PORT_CONFIG ? [] : name));
}
