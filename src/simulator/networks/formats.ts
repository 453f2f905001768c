/** Tells a topology file's format by its content, and reads it. */
import { isGml, parseGml } from './gml.ts';
import type { Graph } from './graph.ts';
import { parseGraphml } from './graphml.ts';
import { parseJson } from './json.ts';
import { isMiniEdit } from './miniedit/file.ts';
import { type DrawnNetwork, networkOfMiniEdit } from './miniedit/network.ts';
import type { Notes } from './notes.ts';

export type TopologyFile =
  | { readonly format: 'GraphML' | 'GML'; readonly graph: Graph }
  | { readonly format: 'MiniEdit'; readonly network: DrawnNetwork }
  | { readonly format: 'JSON'; readonly value: unknown };

export const UNKNOWN_FORMAT = 'this is not GraphML, GML or a MiniEdit file';

export function parseTopology(text: string, notes: Notes): TopologyFile {
  const [first] = text.trimStart();
  if (first === undefined) throw new Error('the file is empty');
  if (first === '<') return { format: 'GraphML', graph: parseGraphml(text, notes) };
  if (first === '{') {
    const document = parseJson(text);
    if (!isMiniEdit(document.value)) return { format: 'JSON', value: document.value };
    return { format: 'MiniEdit', network: networkOfMiniEdit(document, notes) };
  }
  if (/^(from|import) mininet\b/m.test(text)) {
    throw new Error('this is a Mininet script, which Weft does not run; in MiniEdit, choose File, Save for a .mn file');
  }
  if (isGml(text)) return { format: 'GML', graph: parseGml(text, notes) };
  throw new Error(UNKNOWN_FORMAT);
}
