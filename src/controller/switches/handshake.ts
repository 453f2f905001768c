/** Finds out who a new connection is and what it can do. */
import { BUNDLE_FLAG, type Message, type PortDescription, type SwitchDescription } from '../../openflow/messages.ts';
import type { Dpid, Version } from '../../openflow/model.ts';
import { isCaptureName } from './capture-ports.ts';
import { type Connection, Refused } from './connection.ts';

/** What Weft remembers of a switch, also while it is away. */
export interface SwitchProfile {
  readonly dpid: Dpid;
  readonly address: string;
  readonly version: Version;
  readonly description: SwitchDescription;
  readonly tables: number;
  readonly bundles: boolean;
  readonly fastFailover: boolean;
  /** The highest ID of a meter that can count packets; 0 if there is none. */
  readonly maxMeter: number;
  /** Its meters have the dscp_remark band. */
  readonly remarks: boolean;
  /** Weft has dialled it only to look: it gets no probe and no generated rule. */
  readonly observed?: boolean;
}

export const BUNDLE_FLAGS = BUNDLE_FLAG.atomic | BUNDLE_FLAG.ordered;

/** A packet-in's reason. */
export const TTL_EXPIRED = 2;

const PACKET_IN_EVENTS = 1;
const FAST_FAILOVER_TYPE = 1 << 3;
const PACKET_RATE_AND_BURST = 2 | 4;
const REMARK_BAND = 1 << 2;
const WHOLE_PACKET = 0xffff;
const UNDESCRIBED: SwitchDescription = { manufacturer: '', hardware: '', software: '', serial: '', datapath: '' };

export async function readFeatures(connection: Connection): Promise<Extract<Message, { type: 'features_reply' }>> {
  await connection.agreed;
  const features = await connection.request({ type: 'features_request' }, 'features_reply');
  if (features.auxiliaryId) throw new Refused('Weft does not use auxiliary connections');
  return features;
}

export async function shakeHands(connection: Connection, readOnly: boolean): Promise<SwitchProfile> {
  const features = await readFeatures(connection);
  const { version } = connection.dialect;
  const [description, groups, meters] = await Promise.all([
    connection.ifAnswered(() => connection.list('description', {})),
    connection.ifAnswered(() => connection.list('group_features', {})),
    connection.ifAnswered(() => connection.list('meter_features', {})),
  ]);
  const [meter] = meters ?? [];
  const profile: SwitchProfile = {
    dpid: features.dpid,
    address: connection.address,
    version,
    description: description?.[0] ?? UNDESCRIBED,
    tables: features.tables,
    bundles: !readOnly && version >= 4 && (await hasBundles(connection)),
    fastFailover: Boolean((groups?.[0]?.types ?? 0) & FAST_FAILOVER_TYPE),
    maxMeter: meter && (meter.capabilities & PACKET_RATE_AND_BURST) === PACKET_RATE_AND_BURST ? meter.maxMeters : 0,
    remarks: Boolean((meter?.bandTypes ?? 0) & REMARK_BAND),
  };
  const { manufacturer, hardware } = profile.description;
  connection.dialect = { version, nicira: /Nicira|Open vSwitch/.test(`${manufacturer} ${hardware}`) };
  return profile;
}

/** Settings of the connection itself, which a switch forgets when it closes. */
export async function prepareConnection(connection: Connection): Promise<void> {
  const { version, nicira } = connection.dialect;
  if (version === 1 && nicira) connection.send({ type: 'flow_mod_table_id', enable: true });
  // On a connection that we dialled, Open vSwitch sends no packet-in and no port status until this length is set.
  const config = await connection.ifAnswered(() =>
    connection.request({ type: 'get_config_request' }, 'get_config_reply'),
  );
  if (config?.missSendLength === 0) connection.send({ ...config, type: 'set_config', missSendLength: WHOLE_PACKET });
  // A vRouter answers an expired TTL, which a switch reports only when asked to.
  const events = await connection.ifAnswered(() =>
    connection.request({ type: 'get_async_request' }, 'get_async_reply'),
  );
  const settings = events?.settings.map((one) =>
    one.type === PACKET_IN_EVENTS ? { ...one, reasons: one.reasons | (1 << TTL_EXPIRED) } : one,
  );
  if (settings) connection.send({ type: 'set_async', settings });
}

/** Asks again if a port changed meanwhile, since the answer could be older than that news. */
export async function readPorts(connection: Connection, tries = 3): Promise<readonly PortDescription[]> {
  const { portEvents } = connection;
  const ports =
    connection.dialect.version >= 4
      ? await connection.list('ports', {})
      : ((await readFeatures(connection)).ports ?? []);
  if (connection.portEvents !== portEvents && tries > 1) return readPorts(connection, tries - 1);
  return ports.filter(({ name }) => !isCaptureName(name));
}

async function hasBundles(connection: Connection): Promise<boolean> {
  for (const control of ['open_request', 'discard_request'] as const) {
    const request = { type: 'bundle_control', bundle: 0, flags: BUNDLE_FLAGS, control } as const;
    if (!(await connection.ifAnswered(() => connection.request(request, 'bundle_control')))) return false;
  }
  return true;
}
