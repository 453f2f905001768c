import type { Core, Position } from 'cytoscape';
import { FONT } from '../theme/theme.ts';

/** A node, or an edge if its data has `source` and `target`. A parent comes before its children. */
export interface GraphElement {
  data: { id: string; source?: string; target?: string; parent?: string; [field: string]: string | number | undefined };
  classes?: string;
  position?: Position;
  /** Dragging it pans the view instead. */
  pannable?: boolean;
}

function sameData(a: GraphElement['data'], b: GraphElement['data']): boolean {
  return Object.keys({ ...a, ...b }).every((field) => a[field] === b[field]);
}

/** Cytoscape cannot change these in place. */
function sameJoints({ data: a }: GraphElement, { data: b }: GraphElement): boolean {
  return a.source === b.source && a.target === b.target && a.parent === b.parent;
}

/**
 * Touches only what differs from `drawn`, so a live update restyles a few elements and moves none.
 * Returns whether any came, went, moved or changed its size.
 */
export function syncElements(
  cy: Core,
  drawn: ReadonlyMap<string, GraphElement>,
  wanted: ReadonlyMap<string, GraphElement>,
): boolean {
  const added: GraphElement[] = [];
  let reshaped = false;
  cy.batch(() => {
    for (const [id, before] of drawn) {
      const after = wanted.get(id);
      if (after && sameJoints(before, after)) continue;
      cy.getElementById(id).remove();
      reshaped = true;
    }
    for (const [id, after] of wanted) {
      const before = drawn.get(id);
      const element = cy.getElementById(id);
      if (!before || element.empty()) {
        // Cytoscape keeps and changes the objects that it is given.
        added.push(structuredClone(after));
        continue;
      }
      if (!sameData(before.data, after.data)) {
        const cleared = Object.fromEntries(Object.keys(before.data).map((field) => [field, undefined]));
        element.data({ ...cleared, ...after.data });
      }
      if (before.classes !== after.classes)
        element.classes(`${after.classes ?? ''} ${classNames({ hovered: element.hasClass('hovered') })}`.trim());
      if (before.pannable !== after.pannable) element[after.pannable ? 'panify' : 'unpanify']();
      const moved = before.position?.x !== after.position?.x || before.position?.y !== after.position?.y;
      reshaped ||= moved || before.data.width !== after.data.width || before.data.label !== after.data.label;
      if (after.position && moved && !element.grabbed()) element.position({ ...after.position });
    }
    cy.add(added);
  });
  return reshaped || added.length > 0;
}

/** The names whose value is true. */
export function classNames(classes: Record<string, boolean | undefined>): string {
  return Object.keys(classes)
    .filter((name) => classes[name])
    .join(' ');
}

/** Cuts from the middle, as names and addresses tend to differ at their ends. */
export function shortened(label: string, most: number): string {
  const letters = [...label];
  if (letters.length <= most) return label;
  const tail = Math.floor(most / 2);
  return `${letters.slice(0, most - tail - 1).join('')}…${letters.slice(-tail).join('')}`;
}

const LETTER_EMS = 0.62;
const ems = new Map<string, number>();
/** There is none outside a browser. */
const pen = globalThis.OffscreenCanvas && new OffscreenCanvas(1, 1).getContext('2d');

function emsOf(letter: string): number {
  if (!pen) return LETTER_EMS;
  if (!ems.has(letter)) {
    pen.font = `500 100px ${FONT}`;
    ems.set(letter, pen.measureText(letter).width / 100);
  }
  return ems.get(letter) ?? LETTER_EMS;
}

/** A label's width in pixels, without kerning. */
export function textWidth(label: string, fontSize: number): number {
  return Math.ceil(fontSize * [...label].reduce((sum, letter) => sum + emsOf(letter), 0));
}

/** Shortened until it is no wider than `pixels`. */
export function fitted(label: string, fontSize: number, pixels: number): string {
  let most = label.length;
  while (most > 3 && textWidth(shortened(label, most), fontSize) > pixels) most--;
  return shortened(label, most);
}
