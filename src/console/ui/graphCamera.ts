/** Which part of a graph is in view. */
import type { BoundingBox12, Collection, Core, NodeCollection, Position } from 'cytoscape';

const PADDING = 12;
/** A frame's name stands outside it. */
const FRAME_PADDING = 56;
/** A small graph is not blown up to fill the panel. */
const LARGEST_FIT = 1.5;
const LEGIBLE_ZOOM = 0.22;
const REVEALED_ZOOM = 0.7;
/** The view has come to rest when it has not moved for this long. */
const REST_MS = 140;
export const ZOOM_STEP = 1.4;

export interface GraphView {
  readonly zoom: number;
  readonly extent: BoundingBox12;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** The panel, in pixels. */
export interface Framing extends Size {
  /** The user has taken over from the fitted view. */
  readonly steered: boolean;
}

export interface CameraReports {
  /** Called with `undefined` when the view starts to move, and with the view when it has come to rest. */
  onView?: (view: GraphView | undefined) => void;
  onFraming?: (framing: Framing) => void;
}

export class Camera {
  /** What to fit, to the pixel, where the elements do not tell. */
  bounds?: BoundingBox12;
  /** A graph that would be smaller than this opens at its top, until the user asks for all of it. */
  leastZoom = 0;
  private showsAll = false;
  private steered = false;
  private pressed = false;
  private resting?: ReturnType<typeof setTimeout>;
  private framing?: Framing;

  constructor(
    private readonly cy: Core,
    private readonly reports: () => CameraReports,
  ) {
    cy.on('dragpan scrollzoom pinchzoom drag', () => this.steer());
    cy.on('tapstart tapend', ({ type }) => {
      this.pressed = type === 'tapstart';
    });
    cy.on('viewport resize', () => this.moving());
    cy.on('destroy', () => clearTimeout(this.resting));
  }

  /** The view is the user's from here on, until the next `fit`. */
  steer(): void {
    this.steered = true;
    if (this.framing) this.tell({ ...this.framing, steered: true });
  }

  fit(): void {
    const { cy } = this;
    this.steered = false;
    if (cy.width() > 0 && cy.height() > 0) this.tell({ width: cy.width(), height: cy.height(), steered: false });
    if (this.bounds) this.frame(this.bounds, 0, cy.maxZoom());
    else if (cy.elements().nonempty())
      this.frame(cy.elements().boundingBox(), PADDING, LARGEST_FIT, this.showsAll ? 0 : this.leastZoom);
  }

  showAll(): void {
    this.showsAll = true;
    this.fit();
  }

  keepFitted(): void {
    if (!this.steered) this.fit();
  }

  zoomBy(factor: number): void {
    const { cy } = this;
    this.steer();
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
  }

  /** In pixels. */
  panBy(shift: Position): void {
    this.steer();
    this.cy.panBy(shift);
  }

  /** Pans to a point of the graph, if it is out of sight or at the rim. */
  follow({ x, y }: Position): void {
    const { cy } = this;
    const [{ x1, x2, y1, y2 }, rim] = [cy.extent(), (this.steered ? FRAME_PADDING : 0) / cy.zoom()];
    if (x > x1 + rim && x < x2 - rim && y > y1 + rim && y < y2 - rim) return;
    this.panBy({ x: ((x1 + x2) / 2 - x) * cy.zoom(), y: ((y1 + y2) / 2 - y) * cy.zoom() });
  }

  /** Moves only if the elements are out of sight, or too small to make out. */
  reveal(wanted: Collection): void {
    const [box, view] = [wanted.boundingBox({ includeLabels: false }), this.cy.extent()];
    const inView = box.x2 > view.x1 && box.x1 < view.x2 && box.y2 > view.y1 && box.y1 < view.y2;
    if (inView && (this.cy.zoom() >= LEGIBLE_ZOOM || wanted.allAre('.region'))) return;
    this.steer();
    this.frame(box, FRAME_PADDING, Math.max(this.cy.zoom(), REVEALED_ZOOM));
  }

  /** Zooms in on a frame, unless all is legible as it is. */
  enter(frame: NodeCollection): void {
    if (this.cy.zoom() >= (this.steered ? REVEALED_ZOOM : LEGIBLE_ZOOM)) return;
    this.steer();
    this.frame(frame.boundingBox({ includeLabels: false }), FRAME_PADDING, 1);
  }

  private frame({ x1, x2, y1, y2 }: BoundingBox12, padding: number, largest: number, least = 0): void {
    const { cy } = this;
    const [width, height] = [cy.width(), cy.height()];
    const fitting = Math.min((width - 2 * padding) / (x2 - x1), (height - 2 * padding) / (y2 - y1), largest);
    if (!(fitting > 0)) return;
    const zoom = Math.max(fitting, least, cy.minZoom());
    const pan = {
      x: (width - zoom * (x1 + x2)) / 2,
      y: Math.max((height - zoom * (y1 + y2)) / 2, padding - zoom * y1),
    };
    if (zoom !== cy.zoom() || pan.x !== cy.pan().x || pan.y !== cy.pan().y) cy.viewport({ zoom, pan });
    this.rest();
  }

  private tell(framing: Framing): void {
    if (JSON.stringify(framing) === JSON.stringify(this.framing)) return;
    this.framing = framing;
    this.reports().onFraming?.(framing);
  }

  private moving(): void {
    if (this.resting === undefined) this.reports().onView?.(undefined);
    clearTimeout(this.resting);
    this.resting = setTimeout(() => (this.pressed ? this.moving() : this.rest()), REST_MS);
  }

  private rest(): void {
    clearTimeout(this.resting);
    this.resting = undefined;
    this.reports().onView?.({ zoom: this.cy.zoom(), extent: this.cy.extent() });
  }
}
