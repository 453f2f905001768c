/** Slices, laid over the map. Each has a colour, and its number says the same without one. */
import type { Slice } from '../../api/v1/contract/slices.ts';
import { fitted, type GraphElement, textWidth } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { SPACING } from './layout/graph.ts';

/** They stand out on a light and on a dark ground, and none is the colour of a state. */
const COLOURS = ['#0c9aa8', '#d6409f', '#8f8a00', '#8e6ff7', '#b5733c', '#5c7cfa'] as const;
const MOST_LINES = 2;
const LINE_HEIGHT = 15;

export function sliceColour({ number }: Pick<Slice, 'number'>): string {
  return COLOURS[(number - 1) % COLOURS.length] ?? COLOURS[0];
}

export const sliceMark = ({ number }: Pick<Slice, 'number'>): string => `S${number}`;

interface Share {
  readonly id: string;
  readonly slice: Slice;
  readonly words: string;
}

function portsLine(slice: Slice, names: readonly string[]): string {
  const lines = names.map((_, left) =>
    [`${sliceMark(slice)}:`, ...names.slice(0, names.length - left), ...(left > 0 ? [`+${left}`] : [])].join(' '),
  );
  return lines.find((line) => textWidth(line, 14) <= SPACING - 22) ?? `${sliceMark(slice)}: ${names.length} ports`;
}

function sharesOf(slice: Slice): Share[] {
  return [
    ...slice.switches.map(({ dpid, ports }) => ({
      id: `switch:${dpid}`,
      slice,
      words: portsLine(
        slice,
        ports.map(({ portName }) => portName),
      ),
    })),
    ...slice.links.map((id) => ({ id: `link:${id}`, slice, words: sliceMark(slice) })),
  ];
}

function switchData({ label, width }: GraphElement['data'], shares: readonly Share[]): Partial<GraphElement['data']> {
  const marks = fitted(shares.map(({ slice }) => sliceMark(slice)).join(' '), 14, SPACING - 22);
  const added = shares.length > MOST_LINES ? [marks] : shares.map(({ words }) => words);
  const lines = [...String(label).split('\n'), ...added];
  return {
    label: lines.join('\n'),
    width: Math.max(Number(width), ...added.map((line) => 12 + textWidth(line, 14))),
    height: 14 + LINE_HEIGHT * lines.length,
  };
}

/** What several slices share has the colour of the first, and the numbers of all. */
export function withSlices(elements: readonly GraphElement[], slices: readonly Slice[]): GraphElement[] {
  const sharesById = groupBy(slices.flatMap(sharesOf), ({ id }) => id);
  return elements.map((element) => {
    const { data, classes } = element;
    const shares = sharesById.get(data.id) ?? [];
    if (!shares[0]) return element;
    const own = data.source
      ? { label: [...shares.map(({ words }) => words), data.label].join(' ').trim() }
      : switchData(data, shares);
    return {
      ...element,
      data: { ...data, ...own, colour: sliceColour(shares[0].slice) },
      classes: `${classes} sliced`,
    };
  });
}
