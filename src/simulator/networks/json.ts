/** A JSON document that knows the line of each value. */
import { findNodeAtLocation, type JSONPath, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { refuse } from './notes.ts';

export interface JsonDocument {
  readonly value: unknown;
  /** That of the nearest value around it, if there is none at the path. */
  lineOf(path: JSONPath): number;
}

export function parseJson(text: string): JsonDocument {
  const starts = Array.from(text.matchAll(/\r\n?|\n/g), ({ index }) => index);
  const lineAt = (offset: number): number => starts.findLastIndex((start) => start < offset) + 2;
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { disallowComments: true });
  const [first] = errors;
  if (first) {
    const words = printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&');
    const cutShort = first.offset + first.length >= text.trimEnd().length && !text.trimEnd().endsWith('}');
    refuse({ line: lineAt(first.offset) }, `not JSON: ${words.toLowerCase()}${cutShort ? '; is it cut short?' : ''}`);
  }
  const lineOf = (path: JSONPath): number => {
    const node = root && findNodeAtLocation(root, path);
    return node || path.length === 0 ? lineAt(node?.offset ?? 0) : lineOf(path.slice(0, -1));
  };
  return { value: JSON.parse(text), lineOf };
}
