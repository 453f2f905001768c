/** A cursor on a graph, and what each key does with it. */
import type { Core, NodeSingular, Position, SingularElementArgument } from 'cytoscape';
import { type Camera, ZOOM_STEP } from './graphCamera.ts';

const ARROWS: Readonly<Record<string, Position>> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
const PAN_PIXELS = 120;
const MOVE_PIXELS = 16;
const FAULTS = '.down, .away, .fault, .troubled, .split';

/** What the pointer can do with the same graph. */
export interface GraphActions {
  select(id: string | undefined): void;
  toggle(id: string): void;
  move(node: NodeSingular): void;
  link(source: string, target: string): void;
  describe(id: string): string | undefined;
}

/** The nearest that lies that way, a step aside counting more than a step ahead. */
export function nextToward<Place extends Position>(
  from: Position,
  way: Position,
  places: readonly Place[],
): Place | undefined {
  let [best, least]: [Place | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
  for (const place of places) {
    const [dx, dy] = [place.x - from.x, place.y - from.y];
    const [ahead, aside] = [dx * way.x + dy * way.y, Math.abs(dx * way.y - dy * way.x)];
    const cost = ahead + 2.5 * aside;
    if (ahead > 1 && cost < least) [best, least] = [place, cost];
  }
  return best;
}

const centreOf = (element: SingularElementArgument): Position =>
  element.isNode() ? element.position() : element.midpoint();
const placed = (node: NodeSingular): Position & { node: NodeSingular } => ({ ...node.position(), node });

export class GraphKeys {
  private id?: string;
  /** The node whose links the cursor steps through. */
  private hub?: string;
  private carried?: { readonly node: NodeSingular; readonly from: Position };
  private linkingFrom?: string;

  constructor(
    private readonly cy: Core,
    private readonly camera: Camera,
    private readonly actions: GraphActions,
  ) {}

  get cursor(): SingularElementArgument | undefined {
    return this.id === undefined ? undefined : this.cy.getElementById(this.id)[0];
  }

  /** Starts at the selection, else where it was, else in the middle of the view. Returns what to say. */
  enter(): string {
    const { x1, x2, y1, y2 } = this.cy.extent();
    const offCentre = (node: NodeSingular): number =>
      Math.hypot(node.position().x - (x1 + x2) / 2, node.position().y - (y1 + y2) / 2);
    const start = this.cy.elements('.selected')[0] ?? this.cursor ?? this.cy.nodes(':childless').min(offCentre).ele;
    return this.goTo(start, 'The picture is empty');
  }

  /** Gives up a move or a link that is half made. */
  cancel(): void {
    this.carried?.node.position(this.carried.from);
    this.carried = undefined;
    this.linkingFrom = undefined;
  }

  /** Returns what to say, or `undefined` for a key that means nothing here. */
  press(key: string, shift: boolean): string | undefined {
    const way = ARROWS[key];
    if (this.carried) return this.carry(this.carried.node, key);
    if (way && shift) {
      this.camera.panBy({ x: -way.x * PAN_PIXELS, y: -way.y * PAN_PIXELS });
      return `Panned ${key.slice('Arrow'.length).toLowerCase()}`;
    }
    const { cursor } = this;
    if (way) return cursor ? this.step(cursor, way) : this.enter();
    const command = key.toLowerCase();
    return this.steer(command) ?? this.browse(command, shift ? -1 : 1) ?? (cursor && this.act(command, cursor));
  }

  private steer(key: string): string | undefined {
    if (key === '0') this.camera.showAll();
    else if (key === '+' || key === '=') this.camera.zoomBy(ZOOM_STEP);
    else if (key === '-') this.camera.zoomBy(1 / ZOOM_STEP);
    else return undefined;
    if (this.cursor && key !== '0') this.camera.follow(centreOf(this.cursor));
    return `Zoom ${Math.round(100 * this.cy.zoom())}%`;
  }

  private browse(key: string, by: number): string | undefined {
    if (key === 'n') return this.cycle(this.cy.nodes().toArray(), by, 'The picture is empty');
    if (key === 'f') return this.cycle(this.cy.elements(FAULTS).toArray(), by, 'No faults');
    if (key !== 'l') return undefined;
    const links = this.cy.getElementById(this.hub ?? '').connectedEdges();
    return this.cycle(links.not('.attachment').toArray(), by, 'No links');
  }

  private act(key: string, cursor: SingularElementArgument): string | undefined {
    switch (key) {
      case 'enter':
      case ' ':
        if (cursor.hasClass('closed')) return this.toggle(cursor);
        this.actions.select(cursor.id());
        return `Selected: ${this.nameOf(cursor)}`;
      case 'escape':
        if (this.linkingFrom) this.cancel();
        else if (this.cy.elements('.selected').nonempty()) this.actions.select(undefined);
        else return undefined;
        return 'Cleared';
      case 'p':
        return this.goTo(cursor.isNode() ? cursor.parent()[0] : undefined, 'It is in no frame');
      case 'o':
        return this.toggle(cursor);
      case 'm':
        if (!cursor.isNode() || !cursor.grabbable() || cursor.pannable()) return 'This cannot be moved';
        this.carried = { node: cursor, from: { ...cursor.position() } };
        return 'Arrows move it, Enter leaves it there, Escape puts it back';
      case 'c':
        return this.connect(cursor);
      default:
        return undefined;
    }
  }

  /** From a link, the arrows lead to its ends; from a frame, into it. */
  private step(from: SingularElementArgument, way: Position): string {
    const own = from.isNode() ? from.descendants(':childless') : from.connectedNodes();
    const among = (nodes: typeof own): NodeSingular | undefined =>
      nextToward(centreOf(from), way, nodes.map(placed))?.node;
    return this.goTo(among(own) ?? among(this.cy.nodes(':childless')), 'Nothing lies that way');
  }

  private cycle(elements: readonly SingularElementArgument[], by: number, otherwise: string): string {
    const index = elements.findIndex((element) => element.id() === this.id);
    return this.goTo(elements.at(index < 0 ? Math.min(by, 0) : (index + by) % elements.length), otherwise);
  }

  private toggle(cursor: SingularElementArgument): string {
    const own = cursor.is('.closed, .closable');
    const target = own || !cursor.isNode() ? cursor : cursor.ancestors('.closable')[0];
    if (!target?.is('.closed, .closable')) return 'Nothing opens or closes here';
    const said = `${target.hasClass('closed') ? 'Opened' : 'Closed'}: ${this.nameOf(target)}`;
    this.id = target.id();
    this.hub = this.id;
    this.actions.toggle(this.id);
    return said;
  }

  private connect(cursor: SingularElementArgument): string {
    if (!cursor.hasClass('linkable')) return 'This cannot be linked';
    const source = this.linkingFrom;
    this.linkingFrom = source === undefined ? cursor.id() : undefined;
    if (source === undefined) return 'Go to the other end, and press C again';
    if (source === cursor.id()) return 'Cleared';
    this.actions.link(source, cursor.id());
    return `Linking to ${this.nameOf(cursor)}`;
  }

  private carry(node: NodeSingular, key: string): string | undefined {
    const [way, stride] = [ARROWS[key], MOVE_PIXELS / this.cy.zoom()];
    if (way) {
      this.camera.steer();
      node.shift({ x: way.x * stride, y: way.y * stride });
      this.camera.follow(node.position());
      return `Moved ${key.slice('Arrow'.length).toLowerCase()}`;
    }
    if (key === 'Escape') {
      this.cancel();
      return 'Put back';
    }
    if (!['enter', ' ', 'm'].includes(key.toLowerCase())) return undefined;
    this.carried = undefined;
    this.actions.move(node);
    return `Placed: ${this.nameOf(node)}`;
  }

  private goTo(element: SingularElementArgument | undefined, otherwise: string): string {
    if (!element) return otherwise;
    this.id = element.id();
    if (element.isNode()) this.hub = this.id;
    else if (!element.connectedNodes().some((end) => end.data('id') === this.hub)) this.hub = element.source().id();
    this.camera.follow(centreOf(element));
    return this.nameOf(element);
  }

  nameOf(element: SingularElementArgument): string {
    const label = String(element.data('label') ?? '').split('\n');
    const ends = element.isEdge()
      ? [`Link from ${this.nameOf(element.source())} to ${this.nameOf(element.target())}`]
      : [];
    const states = ['fault', 'staged'].filter((state) => element.hasClass(state));
    return this.actions.describe(element.id()) ?? [...ends, ...label, ...states].filter(Boolean).join(', ');
  }
}
