import { useEffect, useRef } from 'react';
import { useLocation, useNavigate } from 'react-router';
import { objectsOfKind } from '../../config/references.ts';
import { type Draft, splitPath } from '../../config/tree.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import { useLive } from '../live/useLive.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { followed } from './staged-moves.ts';

/** The pages and the query parameters that hold an object's name, each with its kind. */
const PAGES: Readonly<Record<string, string>> = { tenants: 'vtn', hosts: 'ovs' };
const PARAMETERS = { tenant: 'vtn', domain: 'domain' } as const;

const nameIn = (path: string): string => splitPath(path)[1].replace(/^\w+:/, '');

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
    const kind = Object.hasOwn(PARAMETERS, key) && PARAMETERS[key as keyof typeof PARAMETERS];
    const next = kind ? nameIn(follow(`${kind}:${value}`)) : key === 'select' ? selected(value) : value;
    if (value && next !== value) query.set(key, next);
  }
  return String(query) === String(new URLSearchParams(search)) ? search : `?${query}`;
}

/** Keeps the address on its object when that is renamed or replaced: in the tray, by anyone's job, or before a link was followed. */
export function FollowMoves(): null {
  const [config, switches, { items }] = [useStagedConfig(), useLive('switches'), useTray()];
  const [{ pathname, search, hash }, navigate] = [useLocation(), useNavigate()];
  const last = useRef<Draft>(undefined);
  const successors = useRef(new Map<string, string>());
  useEffect(() => {
    const before = last.current;
    last.current = config;
    for (const { wholesale } of items)
      if (wholesale?.method === 'replace_switch') successors.current.set(wholesale.params.path, wholesale.params.to);
    const [, page = '', id = ''] = /^\/(\w+)\/([^/]+)$/.exec(pathname) ?? [];
    const path = Object.hasOwn(PAGES, page) ? `${PAGES[page]}:${id}` : undefined;
    let next = path ? nameIn(followed(before, config, path)) : id;
    if (page === 'switches' && !switches.some(({ dpid }) => dpid === parseDpid(id))) {
      const named = parseDpid(id) ? [] : switches.filter(({ name }) => encodeURIComponent(name) === id);
      next = successors.current.get(`switch:${id}`) ?? (named.length === 1 ? named[0]?.dpid : undefined) ?? id;
    }
    const to = {
      pathname: next === id ? pathname : `/${page}/${next}`,
      search: queryAfter(search, page === 'tenants' ? path : undefined, before, config),
      hash,
    };
    if (to.pathname !== pathname || to.search !== search) void navigate(to, { replace: true });
  }, [config, switches, items, pathname, search, hash, navigate]);
  return null;
}
