/** A way for copies to come from a host to Weft. */
import type { Graph } from '../../ovsdb/graph.ts';
import type { Row } from '../../ovsdb/schema.ts';
import type { Direction, MarkedRows, Outlet } from './rows.ts';
import type { Source } from './source.ts';

export interface Sink {
  take(outlet: Outlet, frame: Uint8Array): void;
  /** No more can come, or no more should. */
  fail(reason: string): void;
}

/** What a route cannot carry. */
export interface Shortcomings {
  /** A direction that must not be mirrored, and why. */
  readonly hazard?: { readonly direction: Direction; readonly reason: string };
  /** In bytes, if the port can have larger frames than this. */
  readonly largestFrame?: number;
}

export interface Route {
  /** Such as `VXLAN to 192.0.2.1:40312`. */
  readonly name: string;
  /** Gives the columns of the outlet's interface, and adds what it leads to. */
  device(rows: MarkedRows, outlet: Outlet): Row;
  /** Once the outlets exist, and before anything is mirrored. It throws if copies would not arrive. */
  connect(graphNow: () => Graph, source: Source): Promise<Shortcomings>;
  close(): void;
}
