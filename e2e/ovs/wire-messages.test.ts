/** Each kind of request, sent to Open vSwitch at each version. */
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { matchOf } from '../../src/openflow/match.ts';
import { type Message, type MultipartKind, PORT_CONFIG } from '../../src/openflow/messages.ts';
import { ALL_TABLES, BUCKET, flow, PORT } from '../../src/openflow/model.ts';
import { formatGroup, parseBuckets, parseFlow, parseGroup } from '../../src/openflow/text/index.ts';
import { DIALECTS, dialectName } from '../../src/openflow/wire/messages.testkit.ts';
import { Lab } from '../support/lab.ts';
import { WireClient } from './wire-client.testkit.ts';

let lab: Lab;

beforeAll(async () => {
  lab = await Lab.start();
  await lab.addBridge('br0', { dpid: 0xfffffffffffffffen, ports: 2 });
});
afterAll(() => lab?.stop());

const add = (text: string): Message => ({ type: 'flow_mod', command: 'add', flow: parseFlow(text) });

describe.each(DIALECTS.map((dialect) => [dialectName(dialect), dialect] as const))('OpenFlow %s', (_, dialect) => {
  const { version, nicira } = dialect;
  let client: WireClient;
  const replies = async (...messages: Message[]): Promise<Message[]> =>
    (await client.exchange(messages)).map(({ message }) => message);

  beforeAll(async () => {
    client = await WireClient.open(lab, 'br0', dialect);
  });
  beforeEach(() => lab.ofctl('del-flows', 'br0'));
  afterAll(() => client?.close());

  test('features, settings and role', async () => {
    const answers = await replies(
      { type: 'features_request' },
      { type: 'set_config', fragments: 'normal', missSendLength: 200 },
      { type: 'get_config_request' },
      { type: 'role_request', role: 'equal', generation: 0n },
      { type: 'tlv_table_request' },
      version < 5 ? { type: 'queue_config_request', port: 1 } : { type: 'multipart_request', kind: 'queues', port: 1 },
    );
    expect(answers).toMatchObject([
      { type: 'features_reply', dpid: 'fffffffffffffffe', tables: 254 },
      { type: 'get_config_reply', fragments: 'normal', missSendLength: 200 },
      { type: 'role_reply', role: 'equal' },
      { type: 'tlv_table_reply', maxFields: 64 },
      version < 5 ? { type: 'queue_config_reply', port: 1 } : { kind: 'queues' },
    ]);
  });

  test.each<[MultipartKind, number, object]>([
    ['description', 1, { software: expect.stringMatching(/^\d/) }],
    ['table_stats', 1, { table: 0, active: 0 }],
    ['port_stats', 1, { port: PORT.LOCAL, rxPackets: 0n }],
    ['queue_stats', 1, { queue: 0 }],
    ['ports', 1, { number: 1, name: 'br0p1' }],
    ['group_features', 3, { types: 15 }],
    ['meter_features', 4, { capabilities: 15 }],
    ['table_features', 4, { table: 253, maxEntries: 1_000_000 }],
    ['table_descriptions', 5, { table: 253 }],
  ])('%s', async (kind, first, item) => {
    if (version < first) await expect(client.list(kind, {})).rejects.toThrow('has no');
    else expect(await client.list(kind, {})).toContainEqual(expect.objectContaining(item));
  });

  test('a port is shut and opened', async () => {
    const port = async () => (await client.list('ports', {})).find(({ number }) => number === 2);
    const mac = (await port())?.mac ?? '';
    for (const config of [PORT_CONFIG.no_forward, 0]) {
      await replies({ type: 'port_mod', port: 2, mac, config, mask: PORT_CONFIG.no_forward, advertise: 0 });
      expect((await port())?.config).toBe(config);
    }
  });

  test('a packet goes out and comes back', async () => {
    const data = Uint8Array.from({ length: 60 }, (_, index) => index);
    const actions = [{ type: 'output', port: PORT.CONTROLLER }] as const;
    await replies({ type: 'set_config', fragments: 'normal', missSendLength: 128 });
    const heard = await replies({ type: 'packet_out', inPort: 1, actions, data });
    await expect
      .poll(async () => heard.push(...(await replies())) && heard.find(({ type }) => type === 'packet_in'))
      .toMatchObject({ inPort: 1, totalLength: 60, data });
  });

  test('a delete picks its flows, and their removal is reported', async () => {
    const format: Message[] = nicira ? [{ type: 'set_flow_format', format: 'extensible' }] : [];
    await replies({ type: 'set_config', fragments: 'normal', missSendLength: 128 }, ...format);
    await replies(add('cookie=0x11,send_flow_rem,in_port=1 actions=2'), add('cookie=0x21,in_port=2 actions=1'));
    const byCookie = version > 1 || nicira;
    const selection = byCookie ? { cookieMask: 0xf0n } : { outPort: 2 };
    const filter = { match: [], cookie: 0x10n, ...selection };
    expect(await client.list('aggregate', { filter })).toEqual([{ flows: 1, packets: 0n, bytes: 0n }]);
    const heard = await replies({
      type: 'flow_mod',
      command: 'delete',
      flow: flow({ table: version === 2 ? 0 : ALL_TABLES, cookie: 0x10n }),
      ...selection,
    });
    const removed = { reason: 2, stats: { flow: { cookie: 0x11n, table: 0, match: matchOf({ in_port: 1 }) } } };
    await expect
      .poll(async () => heard.push(...(await replies())) && heard.find(({ type }) => type === 'flow_removed'))
      .toMatchObject(removed);
    expect(await lab.flows('br0')).toEqual([expect.stringContaining('cookie=0x21')]);
  });

  if (version >= 4)
    test('a bundle lands whole', async () => {
      const bundle = { bundle: 1, flags: 3 };
      const answers = await replies(
        { type: 'bundle_control', ...bundle, control: 'open_request' },
        ...['in_port=1 actions=2', 'in_port=2 actions=1'].map(
          (text) => ({ type: 'bundle_add', ...bundle, message: add(text) }) as const,
        ),
        { type: 'bundle_control', ...bundle, control: 'commit_request' },
      );
      expect(answers).toMatchObject([{ control: 'open_reply' }, { control: 'commit_reply' }]);
      expect(await lab.flows('br0')).toHaveLength(2);
    });

  if (version === 6)
    test('buckets are inserted and removed', async () => {
      const refusals = await client.refusals([
        { type: 'group_mod', command: 'add', group: parseGroup('group_id=1,type=select,bucket=1,bucket=2') },
        {
          type: 'insert_buckets',
          group: 1,
          position: BUCKET.FIRST,
          buckets: parseBuckets('bucket=bucket_id:9,weight:5,3', {}, 'select'),
        },
        { type: 'remove_buckets', group: 1, position: 0 },
      ]);
      expect([...refusals]).toEqual([]);
      const expected = parseGroup('group_id=1,type=select,bucket=bucket_id:9,weight:5,3,bucket=bucket_id:1,2');
      expect((await client.list('groups', { group: 1 })).map((group) => formatGroup(group))).toEqual([
        formatGroup(expected),
      ]);
      expect(await client.list('group_stats', { group: 1 })).toMatchObject([{ group: 1, buckets: [{}, {}] }]);
    });
});
