/** Which part of a graph is in view. */
import type { BoundingBox12, Collection, Core, NodeCollection, Position } from 'cytoscape';

const PADDING = 24;
/** A frame's name stands outside it. */
const FRAME_PADDING = 56;
/** A small graph is not blown up to fill the panel. */
const LARGEST_FIT = 1.35;
const LEGIBLE_ZOOM = 0.35;
const REVEALED_ZOOM = 0.7;
/** The view has come to rest when it has not moved for this long. */
const REST_MS = 140;
export const ZOOM_STEP = 1.4;

export interface GraphView {
  readonly zoom: number;
  readonly extent: BoundingBox12;
}

export class Camera {
  /** Whether the user has taken over from the fitted view. */
  steered = false;
  /** What to fit, where the elements do not tell. */
  bounds?: BoundingBox12;
  large = false;
  private pressed = false;
  private resting?: ReturnType<typeof setTimeout>;

  /** `report` gets `undefined` when the view starts to move. */
  constructor(
    private readonly cy: Core,
    private readonly report: (view: GraphView | undefined) => void,
  ) {
    cy.on('dragpan scrollzoom pinchzoom drag', () => {
      this.steered = true;
    });
    cy.on('tapstart tapend', ({ type }) => {
      this.pressed = type === 'tapstart';
    });
    cy.on('viewport resize', () => this.moving());
    cy.on('destroy', () => clearTimeout(this.resting));
  }

  fit(): void {
    this.steered = false;
    const box = this.bounds ?? (this.cy.elements().nonempty() ? this.cy.elements().boundingBox() : undefined);
    if (box) this.frame(box, PADDING, this.large ? this.cy.maxZoom() : LARGEST_FIT);
  }

  keepFitted(): void {
    if (!this.steered) this.fit();
  }

  zoomBy(factor: number): void {
    const { cy } = this;
    this.steered = true;
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
  }

  /** In pixels. */
  panBy(shift: Position): void {
    this.steered = true;
    this.cy.panBy(shift);
  }

  /** Pans to a point of the graph, if it is out of sight or at the rim. */
  follow({ x, y }: Position): void {
    const { cy } = this;
    const [{ x1, x2, y1, y2 }, rim] = [cy.extent(), FRAME_PADDING / cy.zoom()];
    if (x > x1 + rim && x < x2 - rim && y > y1 + rim && y < y2 - rim) return;
    this.panBy({ x: ((x1 + x2) / 2 - x) * cy.zoom(), y: ((y1 + y2) / 2 - y) * cy.zoom() });
  }

  /** Moves only if the elements are out of sight, or too small to make out. */
  reveal(wanted: Collection): void {
    const [box, view] = [wanted.boundingBox({ includeLabels: false }), this.cy.extent()];
    const inView = box.x2 > view.x1 && box.x1 < view.x2 && box.y2 > view.y1 && box.y1 < view.y2;
    if (inView && (this.cy.zoom() >= LEGIBLE_ZOOM || wanted.allAre('.region'))) return;
    this.steered = true;
    this.frame(box, FRAME_PADDING, Math.max(this.cy.zoom(), REVEALED_ZOOM));
  }

  /** Zooms in on a frame, unless all is legible as it is. */
  enter(frame: NodeCollection): void {
    if (this.cy.zoom() >= REVEALED_ZOOM) return;
    this.steered = true;
    this.frame(frame.boundingBox({ includeLabels: false }), FRAME_PADDING, 1);
  }

  private frame({ x1, x2, y1, y2 }: BoundingBox12, padding: number, largest: number): void {
    const { cy } = this;
    const [width, height] = [cy.width(), cy.height()];
    const fitting = Math.min((width - 2 * padding) / (x2 - x1), (height - 2 * padding) / (y2 - y1), largest);
    if (!(fitting > 0)) return;
    const zoom = Math.max(fitting, cy.minZoom());
    const pan = { x: (width - zoom * (x1 + x2)) / 2, y: (height - zoom * (y1 + y2)) / 2 };
    if (zoom !== cy.zoom() || pan.x !== cy.pan().x || pan.y !== cy.pan().y) cy.viewport({ zoom, pan });
    this.rest();
  }

  private moving(): void {
    if (this.resting === undefined) this.report(undefined);
    clearTimeout(this.resting);
    this.resting = setTimeout(() => (this.pressed ? this.moving() : this.rest()), REST_MS);
  }

  private rest(): void {
    clearTimeout(this.resting);
    this.resting = undefined;
    this.report({ zoom: this.cy.zoom(), extent: this.cy.extent() });
  }
}
