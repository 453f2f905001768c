/** Patch cables, which run in lanes down the left of the bridges. */
import { type ReactElement, useEffect, useRef, useState } from 'react';
import type { PortView } from '../ports.ts';
import classes from './Picture.module.css';

const LANE = 9;
const LANES = 8;

export type Cable = readonly [PortView, PortView];

/** Two patch ports make a cable only if each names the other. */
export function cablesBetween(ports: readonly PortView[]): Cable[] {
  const ends = new Map(ports.filter(({ peer }) => peer).map((port) => [port.members[0]?.name ?? '', port]));
  return [...ends].flatMap(([name, port]): Cable[] => {
    const far = ends.get(port.peer);
    return far?.peer === name && name < port.peer ? [[port, far]] : [];
  });
}

export function gutterFor(cables: readonly Cable[]): number {
  return Math.min(cables.length, LANES) * LANE;
}

interface Run {
  readonly cable: Cable;
  readonly outline: string;
}

/** Short cables take the inner lanes, so that few cross. One whose end is folded away is not drawn. */
function measure(rack: Element, cables: readonly Cable[]): Run[] {
  const origin = rack.getBoundingClientRect();
  const tiles = new Map(
    Array.from(rack.querySelectorAll('[data-port]'), (tile) => [tile.getAttribute('data-port'), tile]),
  );
  const spans = cables.flatMap((cable) => {
    const [a, b] = cable.map(({ row }) => tiles.get(row.uuid)?.getBoundingClientRect());
    if (!a || !b) return [];
    const heights = [a, b].map(({ top, height }) => top + height / 2 - origin.top);
    return { cable, left: a.left - origin.left, top: Math.min(...heights), bottom: Math.max(...heights), lane: -1 };
  });
  spans.sort((a, b) => a.bottom - a.top - (b.bottom - b.top));
  return spans.map((span) => {
    const { cable, left, top, bottom } = span;
    const taken = new Set(spans.filter((other) => other.top < bottom && other.bottom > top).map(({ lane }) => lane));
    while (taken.has(span.lane)) span.lane++;
    const reach = 14 + (span.lane % LANES) * LANE;
    return { cable, outline: `M${left} ${top}h${-reach}q-6 0 -6 6V${bottom - 6}q0 6 6 6h${reach}` };
  });
}

export function Cables({ cables, selected }: { cables: readonly Cable[]; selected?: PortView }): ReactElement {
  const drawing = useRef<SVGSVGElement>(null);
  const [runs, setRuns] = useState<Run[]>([]);
  useEffect(() => {
    const rack = drawing.current?.parentElement;
    if (!rack) return;
    // It reports once at the start, too.
    const observer = new ResizeObserver(() => setRuns(measure(rack, cables)));
    for (const part of [rack, ...rack.children]) observer.observe(part);
    return () => observer.disconnect();
  }, [cables]);
  return (
    <svg ref={drawing} className={classes.cables} aria-hidden="true">
      {runs.map(({ cable, outline }) => (
        <path
          key={cable[0].row.uuid}
          d={outline}
          data-cable={cable.map(({ name }) => name).join(' ')}
          data-selected={cable.some((end) => end === selected)}
          data-staged={cable.some(({ row }) => row.staged === 'added' || row.staged === 'removed')}
        />
      ))}
    </svg>
  );
}
