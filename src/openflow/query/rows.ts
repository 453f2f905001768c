/** Flows as the v1 API and the console show them. */
import { countText } from '../counters.ts';
import { formatActions, formatFlow, formatMatch, type Names } from '../text/index.ts';
import { type HeldFlow, isOpaque } from './held.ts';

/** 64-bit values are text: the cookie in hexadecimal, counters in decimal. */
export interface FlowRow {
  key: string;
  /** With numbers for ports and tables, unlike `match` and `actions`. */
  text: string;
  owner: HeldFlow['owner'];
  purpose?: string;
  table: number;
  priority: number;
  cookie: string;
  match: string;
  actions: string;
  idleTimeout: number;
  hardTimeout: number;
  seconds: number;
  opaque: boolean;
  /** Left out where the switch does not count them. */
  packets?: string;
  bytes?: string;
  packetRate: number;
  bitRate: number;
}

export function flowRow(held: HeldFlow, names?: Names): FlowRow {
  const { flow } = held;
  return {
    key: held.key,
    text: formatFlow(flow),
    owner: held.owner,
    ...(held.purpose !== undefined && { purpose: held.purpose }),
    table: flow.table,
    priority: flow.priority,
    cookie: `0x${flow.cookie.toString(16)}`,
    match: formatMatch(flow.match, names),
    actions: formatActions(flow.actions, names),
    idleTimeout: flow.idleTimeout,
    hardTimeout: flow.hardTimeout,
    seconds: held.seconds,
    opaque: isOpaque(flow),
    packets: countText(held.packets),
    bytes: countText(held.bytes),
    packetRate: held.packetRate,
    bitRate: held.bitRate,
  };
}
