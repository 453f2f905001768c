/** Groups and meters. */
import { checkGroup } from '../../check.ts';
import { type Band, type Bucket, GROUP, type Group, type Meter, PORT } from '../../model.ts';
import type { Input } from './input.ts';
import { GROUPS } from './names.ts';
import { readActions } from './read-actions.ts';
import { REMARKS } from './read-flow.ts';
import { readPort } from './read-values.ts';
import type { Target } from './target.ts';

export const GROUP_KEYS = ['dpid', 'group_id', 'type', 'buckets', 'command_bucket_id'];
export const METER_KEYS = ['dpid', 'meter_id', 'flags', 'bands'];

const GROUP_TYPES = { ALL: 'all', SELECT: 'select', INDIRECT: 'indirect', FF: 'ff' } as const;
const BAND_TYPES = { DROP: 'drop', DSCP_REMARK: 'dscp_remark' } as const;
const METER_FLAGS = { KBPS: 'kbps', PKTPS: 'pktps', BURST: 'burst', STATS: 'stats' } as const;

/** OpenFlow 1.5 moved these members of a bucket into properties. Each has the key that holds its value there. */
const BUCKET_PROPERTIES = {
  WEIGHT: ['weight', 'weight'],
  WATCH_PORT: ['watch_port', 'watch'],
  WATCH_GROUP: ['watch_group', 'watch'],
} as const;

function readBucket(input: Input, target: Target): Bucket {
  input.only(['bucket_id', 'weight', 'watch_port', 'watch_group', 'properties', 'actions'], REMARKS);
  const moved = new Map<string, Input>();
  for (const property of input.get('properties').list()) {
    const [member, key] = property.get('type').or('WEIGHT').choice('property', BUCKET_PROPERTIES, 'OFPGBPT_');
    if (moved.has(member) || input.get(member).given) property.fail(`${member} is given twice`);
    moved.set(member, property.only(['type', key], REMARKS).get(key));
  }
  const member = (key: string): Input => moved.get(key) ?? input.get(key);
  const watchPort = readPort(member('watch_port').or('ANY'), target);
  const watchGroup = member('watch_group').or('ANY').number(32, GROUPS);
  const bucket = {
    id: input.get('bucket_id').ifGiven()?.number(32),
    weight: member('weight').or(0n).number(16),
    watchPort: watchPort === PORT.ANY ? undefined : watchPort,
    watchGroup: watchGroup === GROUP.ANY ? undefined : watchGroup,
    actions: readActions(input.get('actions'), { target, match: [] }),
  };
  target.places?.set(bucket, input);
  return bucket;
}

export function readGroup(id: number, body: Input, target: Target): Group {
  const type = body.get('type').or('ALL').choice('group type', GROUP_TYPES, 'OFPGT_');
  const buckets = body.get('buckets').list();
  const group: Group = { id, type, buckets: buckets.map((bucket) => readBucket(bucket, target)) };
  body.checking(() => checkGroup(group), target.places);
  return group;
}

/** Without the meter's BURST flag, a switch takes no notice of a band's burst size. */
function readBand(input: Input, bursts: boolean): Band {
  const type = input.get('type').choice('band type', BAND_TYPES, 'OFPMBT_');
  input.only(['type', 'rate', 'burst_size', ...(type === 'drop' ? [] : ['prec_level'])], REMARKS);
  const size = input.get('burst_size').or(0n).number(32);
  const limits = { rate: input.get('rate').number(32), burst: bursts ? size : 0 };
  if (type === 'drop') return { type, ...limits };
  return { type, ...limits, precedence: input.get('prec_level').or(0n).number(8) };
}

export function readMeter(id: number, body: Input): Meter {
  const given = body.get('flags');
  const names = typeof given.value === 'string' ? [given] : given.list();
  const flags = names.map((name) => name.choice('flag', METER_FLAGS, 'OFPMF_'));
  if (flags.includes('kbps') && flags.includes('pktps')) given.fail('a meter counts KBPS or PKTPS, not both');
  const burst = flags.includes('burst');
  const bands = body.get('bands').list();
  return {
    id,
    unit: flags.includes('pktps') ? 'pktps' : 'kbps',
    burst,
    stats: flags.includes('stats'),
    bands: bands.map((band) => readBand(band, burst)),
  };
}
