/** Where each object lives in the console. */

export function withQuery(path: string, query: Record<string, string>): string {
  return `${path}?${new URLSearchParams(query)}`;
}

export const urlOf = {
  switch: (dpid: string): string => `/switches/${dpid}`,
  port: (dpid: string, port: number): string => withQuery(`/switches/${dpid}`, { tab: 'ports', port: String(port) }),
  /** `key` is the flow's table, priority and match. */
  flow: (dpid: string, key: string): string => withQuery(`/switches/${dpid}`, { tab: 'flows', flow: key }),
  link: (id: string): string => withQuery('/topology', { select: `link:${id}` }),
  station: (id: string): string => withQuery('/stations', { select: `station:${id}` }),
  dataflow: (id: string): string => withQuery('/dataflows', { select: `dataflow:${id}` }),
  domain: (name: string): string => withQuery('/domains', { select: `domain:${name}` }),
  trunk: (name: string): string => withQuery('/trunks', { select: `trunk:${name}` }),
  /** `node` is such as `vbridge:web`. */
  tenant: (name: string, node?: string): string =>
    node ? withQuery(`/tenants/${name}`, { select: node }) : `/tenants/${name}`,
  /** `path` is that of a flow list, a profile or a global path map. */
  policy: (path: string): string =>
    withQuery(
      '/policy',
      path.startsWith('path_map:')
        ? { tab: 'paths' }
        : { tab: path.startsWith('profile:') ? 'policing' : 'flow-lists', select: path },
    ),
  service: (name: string, rule: number): string =>
    withQuery('/services', { tab: 'services', select: `service:${name}`, rule: String(rule) }),
  /** `from` and `to` are stations' IDs; `traffic` is such as `ping` or `tcp 443`. */
  trace: (from: string, to: string, traffic = 'ping'): string => withQuery('/trace', { from, to, traffic }),
  packetTrace: (dpid: string, packet: string): string => withQuery('/trace', { switch: dpid, packet }),
  whatIf: (kind: 'link' | 'switch', id: string): string => withQuery('/what-if', { fail: `${kind}:${id}` }),
  alarm: (id: string): string => withQuery('/alarms', { select: id }),
  guard: (name: string): string => withQuery('/guards', { select: `guard:${name}` }),
  /** Of the object or the list of rules at a config path. */
  history: (path: string): string => withQuery('/history', { path }),
  host: (name: string): string => `/hosts/${name}`,
  bridge: (host: string, name: string): string => withQuery(`/hosts/${host}`, { select: `bridge:${name}` }),
  slice: (name: string): string => withQuery('/slices', { select: `slice:${name}` }),
  job: (id: string): string => `/jobs/${id}`,
};
