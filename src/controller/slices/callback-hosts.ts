/** Where callbacks may go. Weft calls from inside the network, so only an admin may say. */
import { differingKeys } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { type Change, type ConfigReader, readObject } from '../../config/tree.ts';

const PATH = 'settings:network,callback_hosts';

export function requireCallbackRights(changes: readonly Change[], admin: boolean): void {
  const change = changes.find(({ name }) => name === 'settings:network');
  if (!admin && change && differingKeys(change.before, change.after).includes('callback_hosts'))
    throw new JobError(PATH, 'only an admin may change where callbacks may go');
}

/** Why Weft may not call this address, if it may not. It never quotes more of it than the host. */
export function whyBarred(config: ConfigReader, address: string): string | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') return 'expected an http or https URL';
  if (url.username || url.password) return 'it may hold no name or password, which would be stored in clear';
  const { callback_hosts: allowed = [] } = readObject(config, '', 'settings', 'network') ?? {};
  const withPort = `${url.hostname}:${url.port || (url.protocol === 'https:' ? 443 : 80)}`;
  if (allowed.includes(url.hostname) || allowed.includes(withPort)) return undefined;
  return `${withPort} is not among the hosts that an admin has allowed in ${PATH}`;
}
