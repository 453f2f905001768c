/** Slices, laid over the map. Each has a colour, and its number says the same without one. */
import type { Slice } from '../../api/v1/contract/slices.ts';
import type { GraphElement } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import type { Scene } from './scene.ts';

/** They stand out on a light and on a dark ground, and none is the colour of a state. */
const COLOURS = ['#0c9aa8', '#d6409f', '#8f8a00', '#8e6ff7', '#b5733c', '#5c7cfa'] as const;
const MOST_LINES = 2;

export function sliceColour({ number }: Pick<Slice, 'number'>): string {
  return COLOURS[(number - 1) % COLOURS.length] ?? COLOURS[0];
}

export const sliceMark = ({ number }: Pick<Slice, 'number'>): string => `S${number}`;

function portsLine(slice: Slice, names: readonly string[], fits: (line: string) => boolean): string {
  const lines = names.map((_, left) =>
    [`${sliceMark(slice)}:`, ...names.slice(0, names.length - left), ...(left > 0 ? [`+${left}`] : [])].join(' '),
  );
  return [...lines, `${sliceMark(slice)}: ${names.length} ports`].find(fits) ?? sliceMark(slice);
}

/** Under a switch's name: its ports in each slice. */
export function sliceNotes(slices: readonly Slice[]): Scene['notes'] {
  const shares = groupBy(
    slices.flatMap((slice) => slice.switches.map(({ dpid, ports }) => ({ slice, dpid, ports }))),
    ({ dpid }) => dpid,
  );
  return (dpid, fits) => {
    const own = shares.get(dpid) ?? [];
    if (own.length > MOST_LINES)
      return [[own.map(({ slice }) => sliceMark(slice)).join(' ')].find(fits) ?? `${own.length} slices`];
    return own.map(({ slice, ports }) =>
      portsLine(
        slice,
        ports.map(({ portName }) => portName),
        fits,
      ),
    );
  };
}

/** What several slices share has the colour of the first, and the numbers of all. */
export function withSlices(elements: readonly GraphElement[], slices: readonly Slice[]): GraphElement[] {
  const shares = slices.flatMap((slice) =>
    [...slice.switches.map(({ dpid }) => `switch:${dpid}`), ...slice.links.map((id) => `link:${id}`)].map((id) => ({
      id,
      slice,
    })),
  );
  const sharesById = groupBy(shares, ({ id }) => id);
  return elements.map((element) => {
    const { data, classes } = element;
    const own = sharesById.get(data.id)?.map(({ slice }) => slice) ?? [];
    if (!own[0]) return element;
    const link = data.source && { label: [...own.map(sliceMark), data.label].join(' ').trim(), forth: 0, back: 0 };
    return { ...element, data: { ...data, ...link, colour: sliceColour(own[0]) }, classes: `${classes} sliced` };
  });
}
