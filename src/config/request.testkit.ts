/** Edits, in few words. */
export const add = (path: string, value?: unknown, more = {}) => ({ method: 'add', params: { path, value, ...more } });
export const set = (path: string, value: unknown, more = {}) => ({ method: 'set', params: { path, value, ...more } });
export const remove = (path: string, value?: unknown, more = {}) => ({
  method: 'delete',
  params: { path, value, ...more },
});
export const flowsOf = (dpid: number) => `switch:${dpid.toString(16).padStart(16, '0')},flows`;

type Port = [dpid: number, port: number, vlan?: number];

/** A VTN with one vBridge `lan`, and a vExternal `x1`, `x2` … for each port. */
export function tenant(name: string, ...ports: Port[]) {
  const parts = ports.flatMap(([dpid, port, vlan], index) => [
    [`vexternal:x${index + 1}`, { switch: dpid, port, vlan }],
    [`vlink:x${index + 1}`, { vbridge: 'lan', node: `x${index + 1}` }],
  ]);
  return add(`vtn:${name}`, { 'vbridge:lan': {}, ...Object.fromEntries(parts) });
}
