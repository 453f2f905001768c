/** The methods on event callbacks. Callers have only their own. */
import { z } from 'zod';
import { EVENT_TYPES } from '../../controller/slices/callback-news.ts';
import { colonDpid } from '../../controller/slices/flow-maps.ts';
import { method } from './call.ts';
import { someDpid, text } from './params.ts';

const WHICH = {
  method: z.string().min(1).max(200),
  'event-type': z.string().toUpperCase().pipe(z.enum(EVENT_TYPES)),
  cookie: text.pipe(z.string().max(1000)),
  dpid: someDpid,
};

export const registerCallback = method(
  { url: z.string().max(2000), ...WHICH },
  (call, { 'event-type': event, ...given }) =>
    call.perform(`register a callback for ${event}`, () =>
      call.controller.callbacks.register({ ...given, event, owner: call.caller.name }),
    ),
);

/** It removes all that fit what is given, and tells whether there were any. */
export const unregisterCallback = method(z.object(WHICH).partial().shape, (call, { 'event-type': event, ...given }) => {
  const { callbacks } = call.controller;
  call.requireWriter();
  const wanted = { ...given, event, owner: call.caller.name };
  const keys = ['owner', 'method', 'event', 'cookie', 'dpid'] as const;
  const chosen = callbacks
    .all()
    .filter((callback) => keys.every((key) => (wanted[key] ?? callback[key]) === callback[key]));
  if (chosen.length === 0) return false;
  return call.perform(`unregister callbacks (${chosen.length})`, () => {
    for (const callback of chosen) callbacks.unregister(callback);
  });
});

/** An admin sees everyone's. */
export const listCallbacks = method({}, ({ controller, caller }) =>
  controller.callbacks
    .all()
    .filter(({ owner }) => owner === caller.name || caller.role === 'admin')
    .map(({ owner, url, method, event, cookie, dpid, outbox }) => ({
      owner,
      url,
      method,
      'event-type': event,
      cookie,
      dpid: dpid && colonDpid(dpid),
      ...outbox.counts,
      'last-failure': outbox.failure,
    })),
);
