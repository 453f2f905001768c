/** Trunks as elements to draw: switches above, their member ports below, and each trunk under its members. */
import type { Link, Switch } from '../../api/v1/contract/network.ts';
import type { Point } from '../topology/layout/graph.ts';
import { sideBySide } from '../topology/layout/pack.ts';
import { classNames, fitted, type GraphElement } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { switchesOf, type TrunkRow, type Trunks } from './useTrunks.ts';

const COLUMN = 96;
const ROW = 80;
const BOX = 120;

interface Scene extends Trunks {
  readonly switches: ReadonlyMap<string, Switch>;
  readonly links: readonly Link[];
  readonly selection: string;
}

/** A trunk group, or the trunks outside any that share their switches. */
interface Stack {
  readonly id: string;
  readonly group?: Trunks['groups'][number];
  readonly dpids: readonly string[];
  readonly trunks: readonly TrunkRow[];
}

/** A switch can be in several stacks, so an element's ID is what it selects, a space, and what makes it unique. */
export const selectionOf = (id: string): string => id.split(' ')[0] ?? '';

function stacksOf({ trunks, groups }: Trunks): Stack[] {
  const homeOf = (trunk: TrunkRow): string =>
    groups.find(({ name }) => name === trunk.attributes.group)?.path ?? switchesOf(trunk).join();
  const homes = groupBy(trunks, homeOf);
  for (const { path } of groups) homes.set(path, homes.get(path) ?? []);
  return Array.from(homes, ([id, inside]) => {
    const group = groups.find(({ path }) => path === id);
    const dpids = [...new Set([...(group?.attributes.switches ?? []), ...inside.flatMap(switchesOf)])].sort();
    return { id, group, dpids, trunks: inside };
  });
}

function stackElements({ id, group, dpids, trunks }: Stack, { switches, links, selection }: Scene): GraphElement[] {
  const node = (
    key: string,
    label: string,
    width: number,
    position: Point,
    classes: Record<string, boolean>,
  ): GraphElement => ({
    data: { id: key, parent: group?.path, label, ...(classes.switch ? { kind: 'switch' } : { width }) },
    classes: classNames({ ...classes, selected: key === selection }),
    position,
    pannable: true,
  });
  const edge = (key: string, source: string, target: string, fault: boolean, label = ''): GraphElement => ({
    data: { id: key, source, target, label },
    classes: classNames({ fault }),
  });
  const switchId = (dpid: string): string => `switch:${dpid} ${id}`;

  let left = 0;
  const below = trunks.flatMap(({ name, path, members, staged }) => {
    const width = Math.max(BOX + 16, members.length * COLUMN);
    const middle = left + width / 2;
    left += width + 16;
    const ports = members
      .toSorted((a, b) => a.switch.localeCompare(b.switch))
      .flatMap(({ switch: dpid, port, fault }, index) => {
        const [key, down] = [`${path} ${dpid} ${port}`, fault !== undefined];
        const at = { x: middle + (index - (members.length - 1) / 2) * COLUMN, y: ROW };
        return [
          node(key, `${down ? '! ' : ''}${fitted(port, 13, COLUMN - 28)}`, COLUMN - 16, at, {
            station: true,
            fault: down,
          }),
          edge(`${key} up`, switchId(dpid), key, down),
          edge(`${key} down`, key, path, down),
        ];
      });
    const state = { trunk: true, staged: staged !== undefined, fault: members.every(({ fault }) => fault) };
    return [node(path, fitted(name, 14, BOX - 12), BOX, { x: middle, y: 1.8 * ROW }, state), ...ports];
  });
  const above = dpids.map((dpid, index) => {
    const { name = dpid, state = 'away' } = switches.get(dpid) ?? {};
    const x = (left - 16) / 2 + (index - (dpids.length - 1) / 2) * Math.max(2 * BOX, left / 2);
    return node(
      switchId(dpid),
      fitted(name, 14, 1.5 * BOX),
      BOX,
      { x, y: 0 },
      { switch: true, fault: state === 'away' },
    );
  });
  const between = links
    .filter(({ a, b }) => a.dpid !== b.dpid && dpids.includes(a.dpid) && dpids.includes(b.dpid))
    .map(({ id: link, a, b, state }) =>
      edge(
        `link:${link} ${id}`,
        switchId(a.dpid),
        switchId(b.dpid),
        state === 'down',
        state === 'down' ? 'down' : 'stack link',
      ),
    );
  return [...above, ...below, ...between];
}

export function trunkElements(scene: Scene): GraphElement[] {
  const stacks = stacksOf(scene).map((stack) => stackElements(stack, scene));
  const positions = sideBySide(
    stacks.map(
      (elements) => new Map(elements.flatMap(({ data, position }) => (position ? [[data.id, position]] : []))),
    ),
    { x: BOX + 80, y: 1.6 * ROW },
    900,
  );
  const frames = scene.groups.map(({ path, name, staged }) => ({
    data: { id: path, label: `group ${fitted(name, 16, 1.5 * BOX)}` },
    classes: classNames({ region: true, staged: staged !== undefined, selected: path === scene.selection }),
    pannable: true,
  }));
  return [...frames, ...stacks.flat().map((element) => ({ ...element, position: positions.get(element.data.id) }))];
}
