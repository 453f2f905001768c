/** What a route that reads is given, and what the shapes of its replies have in common. */
import type { Switch } from '../../controller/switches/switch.ts';
import type { Age, Multipart, MultipartKind } from '../../openflow/messages.ts';
import type { Version } from '../../openflow/model.ts';
import type { Input } from '../../openflow/text/json/input.ts';
import { OF } from '../../openflow/text/json/names.ts';
import type { Json, JsonObject } from './json.ts';
import { type Piece, readEntries } from './wire-entries.ts';

export interface Query {
  readonly target: Switch;
  readonly version: Version;
  readonly body: Input;
  /** An optional part of the path; `undefined` if it is left out or `ALL`. */
  part(name: string): Input | undefined;
}

export type Reply = (query: Query) => Promise<Iterable<Json>>;

export async function listOf<K extends MultipartKind>(
  { target }: Query,
  kind: K,
  request: Multipart[K]['request'],
  show: (item: Multipart[K]['item'], wire: Piece) => Json | undefined,
): Promise<Json[]> {
  const entries = await readEntries(target, kind, request);
  return Array.from(entries, ([item, wire]) => show(item, wire)).filter((shown) => shown !== undefined);
}

/** All but flows have had a duration only since OpenFlow 1.3. */
export function showAge({ seconds, nanoseconds }: Age, version: Version): JsonObject {
  return version >= OF['1.3'] ? { duration_sec: seconds, duration_nsec: nanoseconds } : {};
}
