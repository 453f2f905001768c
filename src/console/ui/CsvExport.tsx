import { type ReactElement, useEffect, useEffectEvent, useRef, useState } from 'react';
import { createPortal } from 'react-dom';
import { csvLines, type Field, figureOf } from './csv.ts';
import type { Column } from './DataTable.tsx';
import { saveText } from './download.ts';

/** Rows drawn at a time, so that the page answers while a long table is written. */
const BATCH = 200;

/** What a cell says: a time in full, an icon by its label, and a space where only the layout parts two elements. */
function textOf(node: Node): string {
  if (node instanceof HTMLTimeElement) return node.dateTime;
  if (!(node instanceof Element)) return node.textContent ?? '';
  if (node.matches('[aria-hidden="true"], style')) return '';
  if (node.matches('[role="img"]')) return `${node.getAttribute('aria-label') ?? ''}${node.nextSibling ? ' ' : ''}`;
  return [...node.childNodes].reduce((before, child) => {
    const text = textOf(child);
    const parted = child instanceof Element && child.previousSibling instanceof Element;
    return parted && /\S$/.test(before) && /^\S/.test(text) ? `${before} ${text}` : before + text;
  }, '');
}

function fieldOf<Row>({ exported, cell, numeric, sortBy }: Column<Row>, row: Row, drawn: Element | undefined): Field {
  if (exported) return { text: exported(row) };
  const content = cell(row);
  const text = typeof content === 'string' ? content : drawn ? textOf(drawn).trim() : '';
  return numeric ? figureOf(text, sortBy?.(row)) : { text };
}

interface Props<Row> {
  label: string;
  rows: readonly Row[];
  columns: readonly Column<Row>[];
  onDone: () => void;
}

/**
 * Saves the rows as they were when it appeared. A cell may be any component, so each is drawn
 * outside the document and read back.
 */
export function CsvExport<Row>(props: Props<Row>): ReactElement {
  const [{ rows, columns, sheet }] = useState(() => ({
    rows: props.rows,
    columns: props.columns.filter(({ title }) => title),
    sheet: document.createElement('div'),
  }));
  const [start, setStart] = useState(0);
  const read = useRef<Field[][]>([]);
  const batch = rows.slice(start, start + BATCH);
  const readBatch = useEffectEvent((from: number) => {
    batch.forEach((row, line) => {
      const cells = sheet.children[line]?.children;
      read.current[from + line] = columns.map((column, index) => fieldOf(column, row, cells?.[index]));
    });
    if (from + BATCH < rows.length) setStart(from + BATCH);
    else save();
  });
  const save = (): void => {
    const titles = columns.map(({ title }) => title);
    const name = props.label.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-');
    // Without the byte order mark, Excel does not take the file for UTF-8.
    saveText(['\uFEFF', ...csvLines(titles, read.current)], `${name}.csv`);
    props.onDone();
  };
  useEffect(() => {
    const timer = setTimeout(() => readBatch(start));
    return () => clearTimeout(timer);
  }, [start]);
  return createPortal(
    batch.map((row, line) => (
      // biome-ignore lint/suspicious/noArrayIndexKey: the rows never change places
      <div key={start + line}>
        {columns.map(({ title, cell }) => (
          <div key={title}>{cell(row)}</div>
        ))}
      </div>
    )),
    sheet,
  );
}
