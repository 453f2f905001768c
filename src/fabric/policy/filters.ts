/** A VTN's filters, wherever they are attached, as clauses. */
import { type FilterPlace, filtersOf } from '../../config/policy-checks.ts';
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { parseMac } from '../../openflow/addresses.ts';
import { isHopStage, type Stage } from '../tables.ts';
import { type Attachment, hopsOf, switchesOf } from '../tenant/model.ts';
import { type Clause, type Effect, inOrder, type Post } from './clause.ts';
import type { PolicyContext } from './context.ts';

/** An interface's stages, in and out, by its node and by what the other end of its vLink is. */
const STAGES = {
  vexternal: { in: 'external_in', out: 'external_out' },
  vrouter: { in: 'router_in', out: 'router_out' },
  vbridge: { in: 'bridge_in', out: 'bridge_out' },
  vbridgeToRouter: { in: 'bridge_in', out: 'bridge_to_router' },
} as const;

/** So that each safe filter's entries, up to 3000, stay above those of the one below. */
const SAFE_BAND = 8000;

/** An interface, seen through its vLink: both ends of a link have the same `key`. */
export interface Joint {
  readonly key: string;
  readonly link: number;
  /** The vExternal or vRouter on it. */
  readonly node: string;
  readonly isRouter: boolean;
}

export interface FilterClause extends Clause {
  readonly joint?: Joint;
  readonly target?: Joint;
}

export function jointFinder(
  config: ConfigReader,
  vtn: string,
  part: (name: string) => number,
): (node: string, face: string) => Joint {
  const joints = new Map<string, Joint>();
  const isRouter = (node: string): boolean => config.get(vtn, `vrouter:${node}`) !== undefined;
  for (const [name, link] of listObjects(config, vtn, 'vlink')) {
    const joint = { key: name, link: part(`vlink:${name}`), node: link.node, isRouter: isRouter(link.node) };
    joints.set(`${link.vbridge} ${link.interface}`, joint).set(`${link.node} ${link.node_interface}`, joint);
  }
  return (node, face) =>
    joints.get(`${node} ${face}`) ?? { key: `${node} ${face}`, link: 0, node, isRouter: isRouter(node) };
}

export function redirectsToRouter(config: ConfigReader, vtn: string): boolean {
  const jointAt = jointFinder(config, vtn, () => 0);
  return [...filtersOf(config, vtn)].some(({ path }) =>
    [...listObjects(config, path, 'entry').values()].some(
      ({ action, redirect }) =>
        action === 'redirect' && jointAt(redirect?.node ?? '', redirect?.interface ?? '').isRouter,
    ),
  );
}

export function filterClauses(context: PolicyContext): FilterClause[] {
  const { config, vtn, part } = context;
  const jointAt = jointFinder(config, vtn, part);
  return [...filtersOf(config, vtn)].flatMap((filter) => {
    const joint = filter.node && filter.interface ? jointAt(filter.node.name, filter.interface) : undefined;
    const post = postOf(context, filter, joint);
    const lower = filter.kind === 'safe_filter' ? (3 - Number(filter.name)) * SAFE_BAND : 0;
    return inOrder(listObjects(config, filter.path, 'entry')).map(({ number, entry, priority }): FilterClause => {
      const { action, redirect, monitor } = entry;
      const target = action === 'redirect' ? jointAt(redirect?.node ?? '', redirect?.interface ?? '') : undefined;
      const inTrouble = monitor && context.inTrouble(monitor) ? `monitor group ${monitor} is in trouble` : undefined;
      return {
        post,
        path: `${filter.path},entry:${number}`,
        priority: priority - lower,
        list: context.flowList(entry.flowlist),
        effect: effectOf(context, entry, target),
        monitored: monitor !== undefined,
        fault: joint?.link === 0 ? 'its interface has no vLink' : inTrouble,
        joint,
        target,
      };
    });
  });
}

function stageOf({ kind, name, node }: FilterPlace, joint: Joint | undefined): Stage {
  const direction = name === 'out' ? name : 'in';
  if (kind === 'safe_filter') return 'safe';
  if (!node) return `vtn_${direction}`;
  if (!joint) return 'bridge';
  return STAGES[node.kind === 'vbridge' && joint.isRouter ? 'vbridgeToRouter' : node.kind][direction];
}

function postOf({ tenant, vtn }: PolicyContext, filter: FilterPlace, joint: Joint | undefined): Post {
  const stage = stageOf(filter, joint);
  const bridge = stage === 'bridge' ? tenant.bridges.get(`${vtn},vbridge:${filter.node?.name}`) : undefined;
  const attachment: Attachment | undefined =
    joint && !joint.isRouter ? tenant.attachments.find(({ name }) => name === joint.node) : undefined;
  const atPort = joint !== undefined && !joint.isRouter;
  // What comes from a port is filtered on that port's switch; what goes to one, wherever it enters.
  const forPort =
    filter.name === 'out'
      ? (tenant.bridges.get(attachment?.bridge ?? '')?.edges ?? [])
      : switchesOf(attachment?.members ?? []);
  return {
    place: filter.path,
    stage,
    node: filter.node?.name ?? '',
    link: joint?.link,
    tag: bridge?.tag,
    hops: isHopStage(stage) && !atPort ? hopsOf(tenant) : [0],
    dpids: atPort ? forPort : (bridge?.edges ?? tenant.edges),
  };
}

function effectOf(context: PolicyContext, entry: Attributes<'entry'>, target: Joint | undefined): Effect {
  if (entry.action === 'drop') return { kind: 'drop', reason: 'filter' };
  const marks = { priority: entry.priority, dscp: entry.dscp };
  if (!target) return { kind: 'pass', marks };
  const { tenant } = context;
  const [source, destination] = [entry.redirect?.src_mac, entry.redirect?.dst_mac].map((mac) =>
    mac ? parseMac(mac) : undefined,
  );
  const into = tenant.routers.flatMap(({ interfaces }) => interfaces).find(({ link }) => link === target.link);
  const attachment = tenant.attachments.find(({ name }) => name === target.node);
  return { kind: 'redirect', marks, into, tag: attachment && context.redirectTag(attachment), source, destination };
}
