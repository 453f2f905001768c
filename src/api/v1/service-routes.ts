/** Who may reach what, by the objects that named services speak of. */
import { formatPrefix } from '../../config/prefix.ts';
import type { Attributes } from '../../config/schema.ts';
import { Catalog, type Member } from '../../config/services/catalog.ts';
import { type ResolvedRule, resolveRules, stateOf, versionsOf } from '../../config/services/permits.ts';
import { parseProtocol, runsOver } from '../../config/services/protocols.ts';
import { type Members, Sets, spansIn } from '../../config/services/sets.ts';
import { coverage, fewestPrefixes } from '../../config/services/spans.ts';
import { type Config, listObjects } from '../../config/tree.ts';
import { once } from '../../controller/analysis/world.ts';
import type { Controller } from '../../controller/controller.ts';
import { type Clock, today as dateOf } from '../../runtime/clock.ts';
import type { Matrix, MatrixCell, MatrixQuery, MatrixService, MatrixVerdict } from './contract/services.ts';
import type { Router } from './router.ts';

const MOST = { services: 1000, objectsOfRule: 20, verdictsOfCell: 10 };
const WORK_PER_TURN = 50_000;
const byName = new Intl.Collator('en', { numeric: true }).compare;

interface Service {
  readonly name: string;
  readonly attributes: Attributes<'service'>;
  readonly state: MatrixService['state'];
  readonly rules: readonly ResolvedRule[];
}

export function addServiceRoutes(router: Router, { config, clock }: Controller): void {
  router.add('GET /services/matrix', ({ query }) => matrixOf(config, clock, query));
}

async function matrixOf(config: Config, clock: Clock, query: MatrixQuery): Promise<Matrix> {
  const today = dateOf(clock);
  const sets = new Sets(new Catalog(config));
  const all = [...listObjects(config, '', 'service')]
    .sort(([a], [b]) => byName(a, b))
    .map(([name, attributes]): Service => {
      return { name, attributes, state: stateOf(attributes, today), rules: resolveRules(sets, name, attributes) };
    });
  const chosen = all.filter(({ name }) => mentions(name, query.service));
  const [sources, destinations] = [objectsOn('src', chosen, query.src), objectsOn('dst', chosen, query.dst)];
  const [rows, columns] = [sources.slice(0, query.limit), destinations.slice(0, query.limit)];
  return {
    revision: config.revision,
    today,
    sources: rows.map(objectView),
    destinations: columns.map(objectView),
    // All services, whichever are chosen: another's denial still holds.
    cells: await cellsOf(clock, all.filter(isActive), rows, columns),
    services: chosen.slice(0, MOST.services).map(serviceView),
    totals: { sources: sources.length, destinations: destinations.length, services: chosen.length },
  };
}

function isActive({ state }: Service): boolean {
  return state === 'active';
}

function mentions(name: string, text: string): boolean {
  return name.toLowerCase().includes(text.toLowerCase());
}

function objectsOn(side: 'src' | 'dst', services: readonly Service[], text: string): Member[] {
  const found = new Set<Member>();
  for (const members of new Set(services.filter(isActive).flatMap(({ rules }) => rules.map((rule) => rule[side]))))
    for (const member of members) found.add(member);
  return [...found].filter(({ name }) => mentions(name, text)).sort((a, b) => byName(a.name, b.name));
}

function objectView({ name, spans }: Member): Matrix['sources'][number] {
  return { name, addresses: fewestPrefixes(spans).map(formatPrefix) };
}

function serviceView({ name, attributes: { description, owner, disable_at }, state, rules }: Service): MatrixService {
  const some = (members: Members): { names: string[]; total: number } => ({
    names: firstNames(members),
    total: members.size,
  });
  const views = rules.map(({ action, prt, src, dst }) => ({ action, protocols: prt, src: some(src), dst: some(dst) }));
  return { name, description, owner, state, disableAt: disable_at, rules: views };
}

function firstNames(members: Members): string[] {
  const names: string[] = [];
  for (const { name } of members) if (names.push(name) === MOST.objectsOfRule) break;
  return names;
}

interface Reached {
  readonly member: Member;
  readonly through: MatrixVerdict['through'];
  /** Those in which it is reached. */
  readonly versions: readonly (4 | 6)[];
}

/** Packets go by address, so a rule on a network also speaks of the hosts in it. */
function reached(members: Members, shown: readonly Member[], allowed: readonly (4 | 6)[]): Reached[] {
  const covered = coverage(spansIn(members).filter(({ version }) => allowed.includes(version)));
  return shown.flatMap((member): Reached | [] => {
    const share = covered(member.spans);
    if (share === 'none') return [];
    const versions = member.spans.filter((span) => covered([span]) !== 'none').map(({ version }) => version);
    return { member, versions, through: share === 'part' ? 'part' : members.has(member) ? undefined : 'wider' };
  });
}

async function cellsOf(
  clock: Clock,
  services: readonly Service[],
  rows: Member[],
  columns: Member[],
): Promise<MatrixCell[]> {
  const among = (shown: Member[]) =>
    once((allowed: readonly (4 | 6)[]) => once((members: Members) => reached(members, shown, allowed)));
  const [inRows, inColumns] = [among(rows), among(columns)];
  let work = 0;
  const cells = new Map(rows.map((row) => [row, new Map<Member, MatrixCell>()]));
  const rules = services.flatMap(({ name, attributes, rules }) =>
    rules.map((rule, index) => ({ ...rule, name, index, allowed: versionsOf(attributes) })),
  );
  for (const { action, prt, src, dst, name, index, allowed } of rules.sort((a, b) => byName(a.action, b.action))) {
    const versions = prt.map((text) => allowed.filter((version) => runsOver(parseProtocol(text), version)));
    const targets = inColumns(allowed)(dst);
    work += src.size + dst.size + rows.length + columns.length;
    for (const from of inRows(allowed)(src)) {
      work += targets.length * prt.length;
      if (work > WORK_PER_TURN) {
        work = 0;
        await clock.breathe();
      }
      for (const to of targets) {
        const protocols = prt.filter((_, at) =>
          versions[at]?.some((one) => from.versions.includes(one) && to.versions.includes(one)),
        );
        if (protocols.length === 0) continue;
        const row = cells.get(from.member);
        const cell = row?.get(to.member) ?? { src: from.member.name, dst: to.member.name, verdicts: [], total: 0 };
        row?.set(to.member, cell);
        const through = to.through === 'part' ? 'part' : (from.through ?? to.through);
        if (cell.total++ < MOST.verdictsOfCell)
          cell.verdicts.push({ action, protocols, service: name, rule: index + 1, through });
      }
    }
  }
  return [...cells.values()].flatMap((row) => [...row.values()]);
}
