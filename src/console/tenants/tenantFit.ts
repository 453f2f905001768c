/** A tenant's graph says as much as its panel lets be read. */
import { boxOf } from '../topology/layout/pack.ts';
import type { Size } from '../ui/graphCamera.ts';
import type { GraphElement } from '../ui/graphElements.ts';
import { FULLNESS, type Scene, tenantElements } from './tenantGraph.ts';
import { STATION_WIDTH } from './tenantLayout.ts';

const EASY_ZOOM = 0.78;
/** For the height of nodes and the panel's padding. */
const RIM = { x: 24, y: 60 };
/** A smaller gain is not worth saying less. */
const WORTH_IT = 0.93;

function zoomFor(elements: readonly GraphElement[], { width, height }: Size): number {
  const { left, right, top, bottom } = boxOf(
    elements.flatMap(({ position: at, data, classes }) => {
      const half = Number(data.width) / 2;
      const label = classes?.includes('left') ? -STATION_WIDTH : STATION_WIDTH;
      const reach = data.kind ? [0, label] : [-half, half];
      return at ? reach.map((dx) => ({ x: at.x + dx, y: at.y })) : [];
    }),
  );
  return Math.min((width - RIM.x) / (right - left), height / (bottom - top + RIM.y));
}

export function fittedTenant(scene: Scene, panel: Size): GraphElement[] {
  const tries: { elements: GraphElement[]; zoom: number }[] = [];
  for (const fullness of FULLNESS)
    for (const room of [scene.room, panel.width, 0]) {
      const elements = tenantElements({ ...scene, fullness, room });
      const zoom = zoomFor(elements, panel);
      if (zoom >= EASY_ZOOM) return elements;
      tries.push({ elements, zoom });
    }
  const best = Math.max(...tries.map(({ zoom }) => zoom));
  return tries.find(({ zoom }) => zoom >= WORTH_IT * best)?.elements ?? [];
}
