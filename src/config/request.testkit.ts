/** Edits, in few words. */
export const add = (path: string, value?: unknown, more = {}) => ({ method: 'add', params: { path, value, ...more } });
export const set = (path: string, value: unknown, more = {}) => ({ method: 'set', params: { path, value, ...more } });
export const remove = (path: string, value?: unknown, more = {}) => ({
  method: 'delete',
  params: { path, value, ...more },
});
export const flowsOf = (dpid: number) => `switch:${dpid.toString(16).padStart(16, '0')},flows`;

type Port = [dpid: number, port: number, vlan?: number];

/** A VTN with one vBridge `x`. */
export const tenant = (name: string, ...ports: Port[]) => vtn(name, bridge('x', ...ports));

/** A VTN from the parts that `bridge` and `router` give. */
export const vtn = (name: string, ...parts: object[]) => add(`vtn:${name}`, Object.assign({}, ...parts));

/** A vBridge with vExternals `<name>1`, `<name>2` … on ports, or on trunks given by name. */
export function bridge(name: string, ...ports: (Port | string)[]) {
  const parts = ports.flatMap((end, index) => [
    [
      `vexternal:${name}${index + 1}`,
      typeof end === 'string' ? { trunk: end } : { switch: end[0], port: end[1], vlan: end[2] },
    ],
    [`vlink:${name}${index + 1}`, { vbridge: name, node: `${name}${index + 1}` }],
  ]);
  return { [`vbridge:${name}`]: {}, ...Object.fromEntries(parts) };
}

/** A vRouter with an address on each vBridge, and static routes from destination to next hop. */
export function router(name: string, addresses: Record<string, string>, routes: Record<string, string> = {}) {
  const own = [
    ...Object.entries(addresses).map(([vbridge, address]) => [`interface:${vbridge}`, { address }]),
    ...Object.entries(routes).map(([destination, via], index) => [`route:to${index}`, { destination, via }]),
  ];
  const links = Object.keys(addresses).map((vbridge) => [
    `vlink:${name}_${vbridge}`,
    { vbridge, node: name, node_interface: vbridge },
  ]);
  return { [`vrouter:${name}`]: Object.fromEntries(own), ...Object.fromEntries(links) };
}
