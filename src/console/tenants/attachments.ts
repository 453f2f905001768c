/** The places in a tenant where a list of rules can attach, in the order in which a packet meets them. */
import { FLOOD_PROFILE } from '../../config/policy-schema.ts';
import { type ConfigReader, type Draft, listObjects, readObject } from '../../config/tree.ts';
import type { RuleKind } from '../policy/ruleRows.ts';
import { objectAt } from '../staging/stagedConfig.ts';
import { PART_TITLES, type Part } from './parts.ts';

export interface Attachment {
  /** `rules:vbridge:web,filter:in`: its selection in the URL, and its element on the graph. */
  readonly id: string;
  readonly title: string;
  /** Where its node goes without saying. */
  readonly short: string;
  readonly stage: number;
  readonly kind: RuleKind;
  /** The path of what holds its rules. */
  readonly parent: string;
  /** As the API's counters name it. */
  readonly place: string;
  /** The IDs of the parts whose details list it; it is drawn on the first. None for the tenant's own. */
  readonly owners: readonly string[];
  readonly rules: number;
  readonly exists: boolean;
  readonly staged: boolean;
}

// biome-ignore format: one line of the way in, one of routing, one of the way out
const STAGES = [
  'safe 3', 'safe 2', 'safe 1', 'vexternal policing', 'vtn policing', 'vtn in', 'vexternal interface in', 'vbridge interface in', 'vbridge in', 'vbridge policing', 'flood',
  'vrouter interface in', 'services', 'vrouter interface out',
  'vbridge interface out', 'vexternal interface out', 'vtn out', 'path maps', 'global path maps',
];
export const stageOf = (name: string): number => STAGES.indexOf(name);

const DIRECTIONS = ['in', 'out'];
const SAFE_PRIORITIES = ['3', '2', '1'];

type Spot = Pick<Attachment, 'title' | 'short' | 'kind' | 'parent' | 'place' | 'owners'> & {
  readonly steps: string;
  readonly stage: string;
};

interface Holder {
  readonly path: string;
  /** As `STAGES` has it. */
  readonly what: string;
  readonly title: string;
  readonly owners: readonly string[];
  /** Tells an interface's filters from those of the node that they are drawn on. */
  readonly prefix?: string;
}

const below = (path: string): string => path.replace(/^[^,]*,/, '');

function filterSpot({ path, what, title, owners, prefix = 'filter' }: Holder, name: string): Spot {
  const safe = !DIRECTIONS.includes(name);
  const parent = `${path},${safe ? 'safe_filter' : 'filter'}:${name}`;
  return {
    title: `${safe ? 'Safe filter' : 'Filter'} ${name} on ${title}`,
    short: `${safe ? 'safe' : prefix} ${name}`,
    stage: `${safe ? 'safe' : what} ${name}`,
    kind: 'entry',
    steps: below(parent),
    parent,
    place: parent,
    owners,
  };
}

function policingSpots({ path, what, title, owners }: Holder, profile: string | undefined): Spot[] {
  if (!profile) return [];
  const words = { title: `Policing of ${title} by ${profile}`, short: 'policing', stage: `${what} policing` };
  return [
    { ...words, kind: 'rate', steps: below(`${path},policing`), parent: `profile:${profile}`, place: path, owners },
  ];
}

function tenantSpots(config: ConfigReader, vtn: string): Spot[] {
  const holder = { path: `vtn:${vtn}`, what: 'vtn', title: 'the tenant', owners: [] };
  const own = { place: holder.path, owners: [] };
  const flood: Spot = {
    ...own,
    title: 'Flood policing, for all tenants',
    short: 'flood policing',
    stage: 'flood',
    kind: 'rate',
    steps: 'flood',
    parent: `profile:${FLOOD_PROFILE}`,
  };
  return [
    ...DIRECTIONS.map((name) => filterSpot(holder, name)),
    ...policingSpots(holder, readObject(config, '', 'vtn', vtn)?.policing),
    ...(config.get('', flood.parent) ? [flood] : []),
    {
      ...own,
      title: 'Path maps of the tenant',
      short: 'path maps',
      stage: 'path maps',
      kind: 'path_map',
      steps: 'path_map',
      parent: holder.path,
    },
  ];
}

type Links = ReadonlyMap<string, Part<'vlink'>>;

function nodeSpots(config: ConfigReader, part: Part, links: Links): Spot[] {
  const node = { path: part.path, what: part.kind, title: `${PART_TITLES[part.kind]} ${part.name}`, owners: [part.id] };
  const ofInterfaces = [...listObjects(config, part.path, 'interface').keys()].flatMap((name) => {
    const face = { ...node, path: `${part.path},interface:${name}`, what: `${part.kind} interface` };
    if (part.kind === 'vexternal') return [...SAFE_PRIORITIES, ...DIRECTIONS].map((each) => filterSpot(face, each));
    // A vBridge has an interface for every vLink, so their filters are found at the vLinks.
    const link = part.kind === 'vbridge' ? links.get(`${part.name} ${name}`) : undefined;
    const owners = link ? [part.id, link.id] : node.owners;
    const holder = { ...face, title: `interface ${name} of ${node.title}`, prefix: name, owners };
    return DIRECTIONS.map((each) => filterSpot(holder, each));
  });
  return [
    ...(part.kind === 'vbridge' ? [filterSpot(node, 'in')] : []),
    ...policingSpots(node, 'policing' in part.attributes ? part.attributes.policing : undefined),
    ...ofInterfaces,
  ];
}

export function attachmentsOf(config: Draft, vtn: string, parts: readonly Part[]): Attachment[] {
  const links: Links = new Map(
    parts.flatMap((part) =>
      part.kind === 'vlink' ? [[`${part.attributes.vbridge} ${part.attributes.interface}`, part]] : [],
    ),
  );
  const nodes = parts.filter(
    ({ kind, generatedBy, staged }) => kind !== 'vlink' && !generatedBy && staged !== 'removed',
  );
  const touched = new Set(
    config.changes().flatMap(({ parent, name }) => [`${parent} ${name.split(':')[0]}`, `${parent},${name} entry`]),
  );
  return [...tenantSpots(config, vtn), ...nodes.flatMap((part) => nodeSpots(config, part, links))]
    .map(({ steps, stage, ...spot }): Attachment => {
      const rules = listObjects(config, spot.parent, spot.kind).size;
      return {
        ...spot,
        id: `rules:${steps}`,
        stage: stageOf(stage),
        rules,
        exists: spot.kind === 'path_map' ? rules > 0 : objectAt(config, spot.parent) !== undefined,
        staged: touched.has(`${spot.parent} ${spot.kind}`),
      };
    })
    .sort((a, b) => a.stage - b.stage);
}

export const inUse = ({ exists, staged }: Attachment): boolean => exists || staged;
