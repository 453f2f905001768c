import type { Core, Position } from 'cytoscape';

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
 * Returns whether any came or went.
 */
export function syncElements(
  cy: Core,
  drawn: ReadonlyMap<string, GraphElement>,
  wanted: ReadonlyMap<string, GraphElement>,
): boolean {
  const added: GraphElement[] = [];
  let removed = false;
  cy.batch(() => {
    for (const [id, before] of drawn) {
      const after = wanted.get(id);
      if (after && sameJoints(before, after)) continue;
      cy.getElementById(id).remove();
      removed = true;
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
      if (before.classes !== after.classes) element.classes(after.classes ?? '');
      if (before.pannable !== after.pannable) element[after.pannable ? 'panify' : 'unpanify']();
      const moved = before.position?.x !== after.position?.x || before.position?.y !== after.position?.y;
      if (after.position && moved && !element.grabbed()) element.position({ ...after.position });
    }
    cy.add(added);
  });
  return removed || added.length > 0;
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

/** A generous guess at a label's width in pixels, for a box that is sized without a canvas at hand. */
export function textWidth(label: string, fontSize: number): number {
  const ems = (letter: string): number =>
    /[ .,:·!'fijlrt-]/.test(letter)
      ? 0.38
      : /[\da-ln-vx-z_]/.test(letter)
        ? 0.62
        : /[A-LN-VX-Z]/.test(letter)
          ? 0.72
          : 1;
  return Math.ceil(fontSize * [...label].reduce((sum, letter) => sum + ems(letter), 0));
}

/** Shortened until it is no wider than `pixels`. */
export function fitted(label: string, fontSize: number, pixels: number): string {
  let most = label.length;
  while (most > 3 && textWidth(shortened(label, most), fontSize) > pixels) most--;
  return shortened(label, most);
}
