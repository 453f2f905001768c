import { useEffect, useRef } from 'react';
import { useLocation, useNavigate } from 'react-router';
import { objectsOfKind } from '../../config/references.ts';
import { Draft, splitPath } from '../../config/tree.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import { useLive } from '../live/useLive.ts';
import { itemsFollowing } from '../staging/moved.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { followed, nameIn, presentPath } from './staged-moves.ts';

/** The query parameters that hold an object's name, each with its kind. */
const PARAMETERS = new Map([
  ['tenant', 'vtn'],
  ['domain', 'domain'],
]);

/** For a page that shows the network, and so knows an object by its new name only once that has landed. */
function landedName(before: Draft | undefined, now: Draft, path: string): string {
  const present = now.base.get('', path) ? path : (presentPath(now, path) ?? path);
  return nameIn(followed(before && new Draft(before.base), new Draft(now.base), present));
}

function queryAfter(search: string, tenant: string | undefined, before: Draft | undefined, now: Draft): string {
  const query = new URLSearchParams(search);
  const follow = (path: string): string => followed(before, now, path);
  const selected = (text: string): string => {
    const subdomain = [...(before && text.startsWith('subdomain:') ? objectsOfKind(before, 'subdomain') : [])].find(
      ({ path }) => path.endsWith(`,${text}`),
    );
    if (subdomain) return splitPath(follow(subdomain.path))[1];
    if (!tenant) return follow(text);
    // On a tenant's page it is a node, or the rules at some place below one.
    return text.replace(/v(bridge|router|external|link):[^,]+(,interface:[^,]+)?/, (part) =>
      follow(`${tenant},${part}`).replace(/^[^,]+,/, ''),
    );
  };
  for (const [key, value] of [...query]) {
    const kind = PARAMETERS.get(key);
    const next = kind ? landedName(before, now, `${kind}:${value}`) : key === 'select' ? selected(value) : value;
    if (value && next !== value) query.set(key, next);
  }
  return String(query) === String(new URLSearchParams(search)) ? search : `?${query}`;
}

/** Keeps the address and the tray on their object when that is renamed or replaced: in the tray, by anyone's job, or before a link was followed. */
export function FollowMoves(): null {
  const [config, switches, { items, put }] = [useStagedConfig(), useLive('switches'), useTray()];
  const [{ pathname, search, hash }, navigate] = [useLocation(), useNavigate()];
  const last = useRef<Draft>(undefined);
  const successors = useRef(new Map<string, string>());
  useEffect(() => {
    const before = last.current;
    last.current = config;
    void put(itemsFollowing(items, before?.base, config.base));
    for (const { wholesale } of items)
      if (wholesale?.method === 'replace_switch') successors.current.set(wholesale.params.path, wholesale.params.to);
    const [, page = '', id = ''] = /^\/(\w+)\/([^/]+)$/.exec(pathname) ?? [];
    const tenant = page === 'tenants' ? `vtn:${id}` : undefined;
    let next = tenant ? nameIn(followed(before, config, tenant)) : id;
    if (page === 'hosts') next = landedName(before, config, `ovs:${id}`);
    if (page === 'switches' && !switches.some(({ dpid }) => dpid === parseDpid(id))) {
      const named = parseDpid(id) ? [] : switches.filter(({ name }) => encodeURIComponent(name) === id);
      next = successors.current.get(`switch:${id}`) ?? (named.length === 1 ? named[0]?.dpid : undefined) ?? id;
    }
    const to = {
      pathname: next === id ? pathname : `/${page}/${next}`,
      search: queryAfter(search, tenant, before, config),
      hash,
    };
    if (to.pathname !== pathname || to.search !== search) void navigate(to, { replace: true });
  }, [config, switches, items, put, pathname, search, hash, navigate]);
  return null;
}
