/** How a switch's name is written in the room that it has. */
import type { Switch } from '../../api/v1/contract/network.ts';
import { fitted, textWidth } from '../ui/graphElements.ts';

/** In less room than this, a name that is cut says nothing. It then competes for the room of its neighbours. */
const LEAST_CUT = 58;
const COMPETING = 100;

/** Inside the frame `east`, `east-leaf1` can go by `leaf1`. */
export function withoutDomain({ name, domain }: Pick<Switch, 'name' | 'domain'>): string {
  const rest = domain && name.startsWith(domain) ? name.slice(domain.length) : '';
  return /^[-_. ]./.test(rest) ? rest.slice(1) : name;
}

/** Inside the frame `hv1`, `hv1/br-int` is `br-int`. */
export function withoutHost({ name, host, bridge }: Switch): string {
  return bridge && name === `${host}/${bridge}` ? bridge : name;
}

/** One line if it fits, else two, parted where the name has a joint. */
export function nameLines(name: string, font: number, room: number): string[] {
  if (textWidth(name, font) <= room) return [name];
  const widthOf = (lines: string[]): number => Math.max(...lines.map((line) => textWidth(line, font)));
  const [parted] = Array.from(name.matchAll(/[-_. ](?=.)/g), ({ index }) => [
    name.slice(0, index + 1).trim(),
    name.slice(index + 1),
  ]).sort((a, b) => widthOf(a) - widthOf(b));
  if (parted && widthOf(parted) <= room) return parted;
  if (room < LEAST_CUT) return [fitted(name, font, COMPETING)];
  return (parted ?? [name]).map((line) => fitted(line, font, room));
}
