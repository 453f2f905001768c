/** Log lines about slices carry a facility and an ident, by which a log shipper can route them. */
import { type ConfigReader, readObject } from '../../config/tree.ts';
import type { Log } from '../../runtime/log.ts';
import type { Guest } from './guest.ts';

export function logTags(config: ConfigReader): { facility: string; ident: string } {
  const { log_facility = 'LOG_LOCAL7', log_ident = 'flowvisor' } = readObject(config, '', 'settings', 'network') ?? {};
  return { facility: log_facility, ident: log_ident };
}

export function sliceLog(log: Log, config: ConfigReader): Log {
  const at =
    (level: keyof Log): Log['info'] =>
    (details, message) =>
      log[level]({ ...logTags(config), ...details }, message);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

export function logGuest(log: Log, { lease, record }: Guest, connected: boolean): void {
  const details = { slice: lease.slice.name, dpid: lease.target.dpid, reason: record.reason };
  log.info(details, connected ? 'a guest connected' : 'a guest went away');
}
