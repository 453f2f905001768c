/** 7.9 and 7.10: network monitor groups, and the hosts that they probe. */
import { TARGET_DEFAULTS } from '../../../config/policy-schema.ts';
import type { Attributes } from '../../../config/schema.ts';
import type { Monitor } from '../../v1/contract/policy.ts';
import { monitorViews } from '../../v1/views/policy.ts';
import type { Call, Resource } from '../call.ts';
import { collection, listed } from '../collections.ts';
import type { Element } from '../document.ts';
import { found } from '../errors.ts';
import { Attribute, removal } from '../patterns.ts';
import { place, VBRIDGE } from '../places.ts';
import { decimal, ipv4, oneOf } from '../values.ts';

const GROUP = place(VBRIDGE, 'monitor', 'nmg_name', { list: 'netmongroups' });
const TARGET = place(GROUP, 'target', 'ipaddr', { list: 'moniphosts', name: ipv4 });

const enabled = new Attribute(GROUP, 'enabled');

const TIMERS = {
  health_interval: decimal(5, 600).optional(),
  recovery_interval: decimal(5, 600).optional(),
  wait_time: decimal(1, 60).optional(),
  failure_counts: decimal(1, 10).optional(),
  recovery_counts: decimal(1, 10).optional(),
};

export const MONITORS: Resource[] = [
  ...collection({
    place: GROUP,
    root: 'netmongroup',
    field: 'name',
    show: (call) => ({
      netmongroup: { name: call.name(GROUP), hosts: Array.from(listed(call, TARGET), (target) => settings(...target)) },
    }),
    detail(call) {
      const { name, status, targets } = monitorAt(call);
      return { netmongroup: { name, status, hosts: targets.map(health) } };
    },
    writes: {
      async PUT(call) {
        const { status } = await call.body('netmongroup', { status: oneOf('enable', 'disable') });
        await enabled.set(call, status === 'enable');
      },
    },
  }),
  ...collection({
    place: TARGET,
    root: 'host',
    attributes: (call) => call.body('host', TIMERS),
    show: (call, timers) => ({ host: settings(call.name(TARGET), timers) }),
    detail(call) {
      const { name, status, targets } = monitorAt(call);
      const target = targets.find(({ address }) => address === call.name(TARGET));
      return { netmongroup: { name, status, host: health(found(target, call.path(TARGET))) } };
    },
    writes: {
      DELETE(call) {
        // The address alone names the host, so the timers are only checked for their form.
        call.query(TIMERS);
        return removal(TARGET)(call);
      },
    },
  }),
];

function settings(ipaddr: string, timers: Attributes<'target'>): Element {
  return { ipaddr, ...TARGET_DEFAULTS, ...timers };
}

function monitorAt(call: Call): Monitor {
  const path = call.path(GROUP);
  return found(
    monitorViews(call.controller).find(({ id }) => id === path),
    path,
  );
}

function health({ address, status, sent, received, lost, troubles }: Monitor['targets'][number]): Element {
  return {
    ipaddr: address,
    status: status === 'disable' ? '-' : status,
    pingsend: sent,
    pingrecv: received,
    pingerr: lost,
    pingtrbl: troubles,
  };
}
