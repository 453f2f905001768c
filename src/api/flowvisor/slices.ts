/** The methods on slices and their passwords. */
import { z } from 'zod';
import { JobError, parseAt } from '../../config/errors.ts';
import { isSeal } from '../../config/passwords.ts';
import { guestAddress, sliceName, slicePassword } from '../../config/slices.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { colonDpid } from '../../controller/slices/flow-maps.ts';
import { assign, type Call, denied, type Method, method } from './call.ts';
import { entriesOf, rowsIn } from './entries.ts';
import { integer, limit, NONE, yesOrNo } from './params.ts';
import { FV_ADMIN, userFor } from './sign-in.ts';

/** FlowVisor's, which is older than OpenFlow's own. */
const DEFAULT_PORT = 6633;

export const named = { 'slice-name': z.string() };
const dropPolicy = z.enum(['exact', 'rule']);

/** An empty one lets nobody sign in as the slice. */
const password = z
  .string()
  .max(1024)
  .refine((given) => !isSeal(given), 'it looks like a sealed one; choose another');

const OPTIONS = {
  'drop-policy': dropPolicy.optional(),
  'recv-lldp': yesOrNo.optional(),
  'flowmod-limit': limit.optional(),
  'rate-limit': limit.refine((rate) => rate !== 0, 'expected -1 for none, or 1 and more').optional(),
  'admin-status': yesOrNo.optional(),
};
const contact = z.string().max(200);
const CHANGES = {
  'controller-host': z.string().optional(),
  'controller-port': integer(1, 0xffff).optional(),
  'admin-contact': contact.optional(),
  ...OPTIONS,
};
const OPERATORS_OWN = ['flowmod-limit', 'rate-limit', 'admin-status'] as const;

type Changes = z.output<z.ZodObject<typeof CHANGES>>;

export const orNull = (value: number | undefined): number | null | undefined => (value === NONE ? null : value);

/** As `assign` takes them. */
function attributesFor(given: Changes): Record<string, unknown> {
  return {
    contact: given['admin-contact'],
    drop_policy: given['drop-policy'],
    recv_lldp: given['recv-lldp'],
    flow_limit: orNull(given['flowmod-limit']),
    rate_limit: orNull(given['rate-limit']),
    disabled: given['admin-status'] === undefined ? undefined : !given['admin-status'] || null,
  };
}

export const addSlice = method(
  { 'slice-name': sliceName, 'controller-url': z.string(), 'admin-contact': contact, password, ...OPTIONS },
  (call, given) => {
    const { 'slice-name': name, 'controller-url': url } = given;
    call.require('operator', 'add slices');
    if (name === FV_ADMIN) throw new JobError('slice-name', `'${name}' is reserved`);
    const address = parseAt('controller-url', guestAddress, url);
    const controller = /^tcp:.+:\d+$/.test(url.trim()) ? address : address.replace(/\d+$/, String(DEFAULT_PORT));
    const attributes = Object.entries({ controller, password: given.password || null, ...attributesFor(given) });
    const value = Object.fromEntries(attributes.filter(([, one]) => one != null));
    return call.write([{ method: 'add', params: { path: `slice:${name}`, value } }]);
  },
);

function update(call: Call, { 'slice-name': name, ...given }: Changes & { 'slice-name': string }): Promise<true> {
  const reserved = OPERATORS_OWN.find((key) => given[key] !== undefined);
  if (reserved) call.require('operator', `change its ${reserved}`);
  return call.write((config) => {
    const old = call.slice(name, config).controller;
    const [, oldHost = '', oldPort] = /^tcp:(.+):(\d+)$/.exec(old) ?? [];
    const { 'controller-host': host = oldHost, 'controller-port': port = oldPort } = given;
    const address = parseAt('controller-host', guestAddress, `tcp:${host.replace(/^[^[].*:.*|^:.*/, '[$&]')}:${port}`);
    const controller = address === old ? undefined : address;
    if (controller && call.caller.slice !== undefined) checkOwnAddress(call, config, controller);
    return assign(config, `slice:${name}`, { controller, ...attributesFor(given) });
  });
}

/** Weft poses as a switch to whatever it dials, so a slice could else put itself in a real switch's place. */
function checkOwnAddress({ controller }: Call, config: ConfigReader, address: string): void {
  const portOf = (target = ''): string | undefined => /\d+$/.exec(target)?.[0];
  const isTaken = [...listObjects(config, '', 'slice').values()].some((slice) => slice.controller === address);
  if (isTaken || portOf(address) === portOf(controller.hosts.openflowTarget))
    throw denied(`only an operator may move a slice to ${address}`);
}

export const updateSlice = method({ ...named, ...CHANGES }, update);
export const setDropPolicy = method({ ...named, 'drop-policy': dropPolicy }, update);
export const setRecvLldp = method({ ...named, 'recv-lldp': yesOrNo }, update);

export const removeSlice = method(
  { ...named, 'preserve-flows': z.literal(false, "a slice's flows always go with it").optional() },
  async (call, { 'slice-name': name }) => {
    call.require('operator', 'remove slices');
    call.slice(name);
    await call.write([{ method: 'delete', params: { path: `slice:${name}` } }]);
    // The next call may make another slice of this name, which must not inherit callbacks.
    call.controller.callbacks.tick();
    return true;
  },
);

export const updateSlicePassword = method({ ...named, password }, (call, given) => {
  const name = given['slice-name'];
  call.slice(name);
  return call.write(assign(call.controller.config, `slice:${name}`, { password: given.password || null }));
});

export const updateAdminPassword = method({ password: slicePassword }, async (call, { password }) => {
  const { accounts } = call;
  call.require('admin', "change the admin's password");
  const name = await userFor(accounts, FV_ADMIN);
  if (!(await accounts.find(name))) throw new JobError('', `there is no user '${name}'`);
  return call.perform(`set the password of user ${name}`, () => accounts.put(name, { password }, 'existing'));
});

export const listSlices = method({}, (call) =>
  call.slices().map(([name, { disabled }]) => ({ 'slice-name': name, 'admin-status': !disabled })),
);

function infoOf(call: Call, name: string): Record<string, unknown> {
  const { controller, contact = '', drop_policy = 'exact', recv_lldp = false, disabled } = call.slice(name);
  const { slices, clock } = call.controller;
  const guests = slices.guestsOf(name);
  const rate = guests.reduce((sum, { record }) => sum + record.rate(clock.now()), 0);
  return {
    'slice-name': name,
    'controller-url': controller,
    'admin-contact': contact,
    'drop-policy': drop_policy,
    'recv-lldp': recv_lldp,
    'admin-status': !disabled,
    'current-rate': Math.ceil(rate),
    'current-flowmod-usage': guests.reduce((sum, { lease }) => sum + lease.flows.size, 0),
    msg: guests.some(({ lease }) => lease.target.connected) ? undefined : 'No switch of this slice is connected',
  };
}

export const sliceInfo = method(named, (call, given) => infoOf(call, given['slice-name']));

export function sliceAttribute(key: string): Method {
  return method(named, (call, given) => infoOf(call, given['slice-name'])[key]);
}

export const sliceHealth = method(named, (call, { 'slice-name': name }) => {
  call.slice(name);
  const { slices, config } = call.controller;
  const guests = slices.guestsOf(name);
  const dpids = guests.flatMap(({ connected, lease }) => (connected ? colonDpid(lease.target.dpid) : []));
  return {
    'is-connected': dpids.length > 0,
    'connect-drop-count': guests.reduce((sum, { record }) => sum + record.disconnections, 0),
    'fs-entries': entriesOf(rowsIn(config).filter(({ slice }) => slice === name)).length,
    'connected-dpids': dpids.sort(),
  };
});
