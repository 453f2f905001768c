/** Policing profiles, wherever they are attached, as clauses with meters. */
import { originOf } from '../../config/origins.ts';
import { FLOOD_PROFILE } from '../../config/policy-schema.ts';
import type { Attributes } from '../../config/schema.ts';
import { listObjects, readObject } from '../../config/tree.ts';
import type { Band, Meter } from '../../openflow/model.ts';
import { METER_RANGE } from '../layout.ts';
import { hopsOf, switchesOf } from '../tenant/model.ts';
import { type Clause, type Effect, inOrder, type Post } from './clause.ts';
import type { PolicyContext } from './context.ts';

type Rate = Attributes<'rate'>;
type Colour = NonNullable<Rate['green']>;

/** What an OpenFlow meter cannot do. */
class Unmeterable extends Error {}

export function policingClauses(context: PolicyContext): Clause[] {
  return [...postsOf(context)].flatMap(([profile, post]) => {
    context.use(`profile:${profile}`);
    return inOrder(listObjects(context.config, `profile:${profile}`, 'rate')).map(
      ({ number, entry, priority }): Clause => {
        const path = `profile:${profile},rate:${number}`;
        const clause = { post, path, priority, list: context.flowList(entry.flowlist) };
        try {
          return { ...clause, effect: post.dpids.length > 0 ? effectOf(context, post, path, entry) : { kind: 'pass' } };
        } catch (error) {
          if (!(error instanceof Unmeterable)) throw error;
          context.problems.push({ path: `${path} on ${post.place}`, reason: error.message });
          return { ...clause, effect: { kind: 'pass' }, fault: error.message };
        }
      },
    );
  });
}

function* postsOf({ config, tenant, vtn }: PolicyContext): Iterable<readonly [profile: string, post: Post]> {
  const whole = { place: vtn, node: '', hops: [0], dpids: tenant.edges };
  const own = readObject(config, '', 'vtn', tenant.name)?.policing;
  if (own) yield [own, { ...whole, stage: 'police_vtn' }];
  yield [FLOOD_PROFILE, { ...whole, stage: 'police_flood' }];
  for (const [node, { policing }] of listObjects(config, vtn, 'vbridge')) {
    const { path: place = '', tag, edges: dpids = [] } = tenant.bridges.get(`${vtn},vbridge:${node}`) ?? {};
    if (policing) yield [policing, { place, node, stage: 'police_bridge', tag, hops: hopsOf(tenant), dpids }];
  }
  for (const [node, { policing }] of listObjects(config, vtn, 'vexternal')) {
    if (!policing) continue;
    const { link, members = [] } = tenant.attachments.find(({ name, bridge }) => name === node && bridge) ?? {};
    yield [
      policing,
      {
        place: `${vtn},vexternal:${node}`,
        node,
        stage: 'police_external',
        link,
        hops: [0],
        dpids: switchesOf(members),
      },
    ];
  }
}

function effectOf(context: PolicyContext, post: Post, path: string, rate: Rate): Effect {
  const { green = {}, yellow = {}, red = {} } = rate;
  const [asGreen, asYellow, asRed] = [green.action ?? 'pass', yellow.action ?? 'pass', red.action ?? 'drop'];
  if (
    (asGreen === 'drop' && asYellow !== 'drop') ||
    (asYellow === 'drop' && asRed !== 'drop') ||
    (asYellow === 'penalty' && asRed === 'pass')
  ) {
    throw new Unmeterable('a meter cannot treat faster traffic better than slower');
  }
  if (asGreen === 'drop') return { kind: 'drop', reason: 'policing' };
  if (asGreen === 'penalty' && green.precedence !== undefined)
    throw new Unmeterable('a meter has no band for green, so its drop precedence cannot be set');
  if (
    asGreen === 'penalty' &&
    ((asYellow !== 'drop' && (rate.cir ?? 0) < (rate.pir ?? Infinity)) || asRed !== 'drop')
  ) {
    throw new Unmeterable('green is marked before the meter, so the other colours would be marked too; drop them');
  }
  const marks = asGreen === 'penalty' ? { priority: green.priority, dscp: green.dscp } : undefined;
  const yellowBand = band('yellow', { ...yellow, action: asYellow }, rate.cir ?? rate.pir, rate.cbs ?? rate.pbs);
  const redBand = band('red', { ...red, action: asRed }, rate.pir ?? rate.cir, rate.pir ? rate.pbs : rate.cbs);
  // Once yellow is dropped, nothing is left to turn red.
  const bands = asYellow === 'drop' ? yellowBand : [...yellowBand, ...redBand];
  if (bands.length === 0) return { kind: 'pass', marks };
  requireBands(context, post, bands);
  const unit = rate.unit === 'pps' ? 'pktps' : 'kbps';
  const burst = bands.every((one) => one.burst > 0);
  const meter: Meter = {
    id: context.meterId(`${originOf(context.config, post.place)} ${post.stage} ${originOf(context.config, path)}`),
    unit,
    burst,
    stats: true,
    bands: burst ? bands : bands.map((one) => ({ ...one, burst: 0 })),
  };
  return { kind: 'pass', marks, meter, colours: yellowBand.length > 0 ? ['yellow', 'red'] : ['red'] };
}

/** Precedence 1 is dropped first, which is two levels above 3. */
function band(
  name: string,
  { action, priority, dscp, precedence }: Colour,
  rate: number | undefined,
  burst = 0,
): Band[] {
  if (action === 'pass' || rate === undefined) return [];
  if (action === 'drop') return [{ type: 'drop', rate, burst }];
  if (priority !== undefined || dscp !== undefined || precedence === undefined) {
    throw new Unmeterable(
      `${name} needs a band that marks, and OpenFlow's only one (dscp_remark) sets drop precedence and nothing else`,
    );
  }
  return precedence === 3 ? [] : [{ type: 'dscp_remark', rate, burst, precedence: 3 - precedence }];
}

function requireBands({ network }: PolicyContext, { dpids }: Post, bands: readonly Band[]): void {
  for (const dpid of dpids) {
    const { maxMeter = 0, remarks = false } = network.switches.get(dpid)?.profile ?? {};
    if (maxMeter < METER_RANGE.last) throw new Unmeterable(`switch ${dpid} has no meter IDs up to ${METER_RANGE.last}`);
    if (!remarks && bands.some(({ type }) => type === 'dscp_remark')) {
      throw new Unmeterable(`a penalty needs a dscp_remark band, and switch ${dpid} has only drop bands`);
    }
  }
}
