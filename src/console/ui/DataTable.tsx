import { IconArrowDown, IconArrowUp } from '@tabler/icons-react';
import { useVirtualizer } from '@tanstack/react-virtual';
import {
  type KeyboardEvent,
  type MouseEvent,
  type ReactElement,
  type ReactNode,
  useEffect,
  useEffectEvent,
  useMemo,
  useRef,
  useState,
} from 'react';
import { CsvExport } from './CsvExport.tsx';
import classes from './DataTable.module.css';
import { formatCount } from './format.ts';
import { type SortValue, sortRows } from './sorting.ts';
import { MENU_WIDTH, TableMenu } from './TableMenu.tsx';
import { useColumnChoice } from './useColumnChoice.ts';
import { usePhone } from './usePhone.ts';
import { useUrlState } from './useUrlState.ts';

const ROW_HEIGHT = 30;

export interface Column<Row> {
  /** Also its name in the URL, in lower case. */
  title: string;
  cell: (row: Row) => ReactNode;
  /** Makes it sortable. */
  sortBy?: (row: Row) => SortValue;
  /** Its text in a CSV file, where that is not what the cell says. */
  exported?: (row: Row) => string;
  /** The least, in pixels. */
  width?: number;
  /** Its share of the room that is left; 1 by default, 0 for a fixed width. */
  grow?: number;
  /** Aligned right, and sorted highest first. */
  numeric?: boolean;
  /** On a phone a row wraps, and each cell has its title. A `lead` takes a whole line without one. */
  phone?: 'lead' | 'hidden';
}

export function countColumn<Row>(title: string, count: (row: Row) => number): Column<Row> {
  return { title, numeric: true, cell: (row) => formatCount(count(row)), sortBy: count };
}

interface Props<Row> {
  /** Also names the CSV file, and the remembered choice of columns. */
  label: string;
  rows: readonly Row[];
  columns: readonly Column<Row>[];
  rowKey: (row: Row) => string;
  /** A column's title in lower case; a leading `-` sorts it highest first. */
  defaultSort?: string;
  /** The query parameter that keeps the order, for a page with several tables. */
  sortParam?: string;
  selected?: string;
  onSelect?: (row: Row) => void;
  /** Shown when there are no rows. */
  empty?: ReactNode;
}

/** Long names can differ only in what is cut off. */
function titleIfCut({ currentTarget: cell }: MouseEvent<HTMLElement>): void {
  cell.title = cell.scrollWidth > cell.clientWidth ? cell.textContent : '';
}

function Heading<Row>({
  column,
  sort,
  onSort,
}: {
  column: Column<Row>;
  sort: string;
  onSort: (sort: string) => void;
}): ReactElement {
  const rising = column.title.toLowerCase();
  const falling = `-${rising}`;
  const [first, second] = column.numeric ? [falling, rising] : [rising, falling];
  const order = sort === rising ? 'ascending' : sort === falling ? 'descending' : undefined;
  const Arrow = order === 'ascending' ? IconArrowUp : IconArrowDown;
  return (
    <th scope="col" aria-sort={order} data-numeric={column.numeric}>
      {column.sortBy ? (
        <button type="button" onClick={() => onSort(sort === first ? second : first)}>
          {column.title}
          {order && <Arrow size={13} aria-hidden />}
        </button>
      ) : (
        column.title
      )}
    </th>
  );
}

/** Fills its panel and draws only the rows in view. Arrow keys move between rows, and Enter selects one. */
export function DataTable<Row>(props: Props<Row>): ReactElement {
  const { label, rows, columns, rowKey, selected, onSelect, empty } = props;
  const [sort, setSort] = useUrlState(props.sortParam ?? 'sort', props.defaultSort);
  const sorted = useMemo(() => {
    const sortBy = columns.find(({ title }) => title.toLowerCase() === sort.replace(/^-/, ''))?.sortBy;
    return sortBy ? sortRows(rows, sortBy, sort.startsWith('-')) : rows;
  }, [rows, columns, sort]);

  const choice = useColumnChoice(label);
  const wanted = columns.filter(({ title }) => choice.wanted(title) ?? true);
  const shown = wanted.some(({ title }) => title) ? wanted : columns;
  const [exporting, setExporting] = useState(false);

  const scroller = useRef<HTMLElement>(null);
  const wraps = usePhone();
  const virtualizer = useVirtualizer({
    count: sorted.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 10,
    scrollPaddingEnd: ROW_HEIGHT,
  });
  // biome-ignore lint/correctness/useExhaustiveDependencies: heights measured in one layout are wrong in the other
  useEffect(() => virtualizer.measure(), [wraps]);
  const reveal = useEffectEvent((key: string) => {
    const index = sorted.findIndex((row) => rowKey(row) === key);
    if (index >= 0) virtualizer.scrollToIndex(index);
  });
  useEffect(() => {
    if (selected) reveal(selected);
  }, [selected]);

  const onClick = ({ target }: MouseEvent, row: Row): void => {
    if (!(target instanceof Element && target.closest('a, button, input, label'))) onSelect?.(row);
  };
  const onKeyDown = (event: KeyboardEvent, row: Row): void => {
    const { key, target, currentTarget } = event;
    if (target !== currentTarget) return;
    const next = { ArrowDown: currentTarget.nextElementSibling, ArrowUp: currentTarget.previousElementSibling }[key];
    if (next instanceof HTMLElement) next.focus();
    else if (key === 'Enter' || key === ' ') onSelect?.(row);
    else return;
    event.preventDefault();
  };

  const tracks = shown.map(({ width = 100, grow = 1 }) => (grow ? `minmax(${width}px, ${grow}fr)` : `${width}px`));
  const grid = { gridTemplateColumns: `${tracks.join(' ')} ${MENU_WIDTH}px` };
  const minWidth = shown.reduce((sum, { width = 100 }) => sum + width, MENU_WIDTH);
  const visible = virtualizer.getVirtualItems();
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable from the keyboard
    <section ref={scroller} className={classes.scroller} aria-label={`${label} table`} tabIndex={0}>
      <table
        className={classes.table}
        aria-label={label}
        aria-rowcount={sorted.length + 1}
        data-wraps={wraps || undefined}
        style={wraps ? undefined : { minWidth }}
      >
        <thead>
          <tr style={grid}>
            {shown.map((column) => (
              <Heading key={column.title} column={column} sort={sort} onSort={setSort} />
            ))}
            <TableMenu
              columns={columns}
              shown={shown}
              choice={choice}
              rowCount={sorted.length}
              exporting={exporting}
              onExport={() => setExporting(true)}
            />
          </tr>
        </thead>
        <tbody style={{ height: virtualizer.getTotalSize(), paddingTop: visible[0]?.start }}>
          {visible.map(({ index }) => {
            const row = sorted[index];
            if (row === undefined) return null;
            return (
              <tr
                key={rowKey(row)}
                ref={wraps ? virtualizer.measureElement : undefined}
                data-index={index}
                style={grid}
                aria-rowindex={index + 2}
                aria-current={rowKey(row) === selected}
                tabIndex={onSelect && 0}
                onClick={(event) => onClick(event, row)}
                onKeyDown={(event) => onKeyDown(event, row)}
              >
                {shown.map(({ title, cell, numeric, phone }) => (
                  <td
                    key={title}
                    data-numeric={numeric}
                    data-title={title || undefined}
                    data-phone={phone}
                    onMouseEnter={titleIfCut}
                  >
                    {cell(row)}
                  </td>
                ))}
              </tr>
            );
          })}
        </tbody>
      </table>
      {sorted.length === 0 && empty}
      {exporting && <CsvExport label={label} rows={sorted} columns={shown} onDone={() => setExporting(false)} />}
    </section>
  );
}
