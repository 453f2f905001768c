import { useElementSize, useMergedRef } from '@mantine/hooks';
import { IconArrowDown, IconArrowUp } from '@tabler/icons-react';
import { useVirtualizer, type VirtualItem } from '@tanstack/react-virtual';
import {
  type CSSProperties,
  type KeyboardEvent,
  type MouseEvent,
  type ReactElement,
  type ReactNode,
  useEffect,
  useRef,
} from 'react';
import type { FlowQuery, FlowRow } from '../../api/v1/contract/rules.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import tableClasses from '../ui/DataTable.module.css';
import { MENU_WIDTH, TableMenu } from '../ui/TableMenu.tsx';
import { useColumnChoice } from '../ui/useColumnChoice.ts';
import classes from './FlowTable.module.css';
import { type FlowColumn, flowColumns } from './flow-columns.tsx';
import { StagedMark } from './StagedMark.tsx';
import type { FlowSource, FlowWindow } from './source.ts';
import type { StagedRules } from './staged-rules.ts';
import type { Selection } from './useSelection.ts';

/** Of a row with one line. The others are measured as they come into view. */
const ROW_HEIGHT = 30;
/** In a narrower table, Match and Actions have lines of their own. */
const STACKS_BELOW = 660;

interface Props {
  window: FlowWindow | undefined;
  source: FlowSource;
  query: FlowQuery;
  selection: Selection;
  /** The key of the flow whose details are shown. */
  opened: string;
  stagedOf: StagedRules;
  /** The rows are then those of an earlier filter. */
  filterIsBad: boolean;
  onSort: (sort: FlowQuery['sort'], order: FlowQuery['order']) => void;
  onScroll: (firstRow: number) => void;
  onOpen: (row: FlowRow) => void;
  onExport: () => void;
  /** Below the rows, for when there are none. */
  children: ReactNode;
}

function Heading({
  column: { title, sort, numeric, wraps },
  query,
  onSort,
}: Pick<Props, 'query' | 'onSort'> & { column: FlowColumn }): ReactElement {
  const order = sort === query.sort ? query.order : undefined;
  const Arrow = order === 'asc' ? IconArrowUp : IconArrowDown;
  const next = order === 'asc' || (!order && numeric) ? 'desc' : 'asc';
  return (
    <th
      scope="col"
      data-numeric={numeric}
      data-wraps={wraps}
      aria-sort={order && (order === 'asc' ? 'ascending' : 'descending')}
    >
      {sort ? (
        <button type="button" onClick={() => onSort(sort, next)}>
          {title}
          {order && <Arrow size={13} aria-hidden />}
        </button>
      ) : (
        title
      )}
    </th>
  );
}

/** By the square root, so that a flow far below the busiest still shows. */
function heatOf(row: FlowRow, top: number): CSSProperties {
  return { '--heat': top > 0 ? Math.sqrt(row.packetRate / top) : 0 } as CSSProperties;
}

/** Unlike `DataTable`, it holds only the rows near those in view, and leaves order and filter to its source. */
export function FlowTable({ window, query, selection, children, ...props }: Props): ReactElement {
  const scroller = useRef<HTMLElement>(null);
  const { ref: sized, width } = useElementSize<HTMLElement>();
  const frame = useMergedRef(scroller, sized);
  const count = window?.matching ?? 0;
  const virtualizer = useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 10,
  });
  const visible = virtualizer.getVirtualItems();
  const first = visible[0]?.index ?? 0;
  const { onScroll } = props;
  useEffect(() => onScroll(first), [first, onScroll]);

  useOnChange(JSON.stringify(query), () => virtualizer.scrollToOffset(0));

  const lastTicked = useRef<string>(undefined);
  const tick = (row: FlowRow, extend: boolean): void => {
    const rows = window?.flows ?? [];
    const [from, to] = [rows.findIndex(({ key }) => key === lastTicked.current), rows.indexOf(row)];
    const run = extend && from >= 0 ? rows.slice(Math.min(from, to), Math.max(from, to) + 1) : [row];
    selection.set(run, !selection.rows.has(row.key));
    lastTicked.current = row.key;
  };
  const onKeyDown = (event: KeyboardEvent, row: FlowRow): void => {
    const { key, target, currentTarget } = event;
    if (target !== currentTarget) return;
    const next = { ArrowDown: currentTarget.nextElementSibling, ArrowUp: currentTarget.previousElementSibling }[key];
    if (next instanceof HTMLElement) next.focus();
    else if (key === 'Enter') props.onOpen(row);
    else if (key === ' ') tick(row, event.shiftKey);
    else return;
    event.preventDefault();
  };
  const onClick = ({ target }: MouseEvent, row: FlowRow): void => {
    if (!(target instanceof Element && target.closest('a, input'))) props.onOpen(row);
  };

  const choice = useColumnChoice('Flows');
  const offered = flowColumns(props.source, window?.ovn === true);
  const columns = offered.filter(
    ({ title, sort, from = 0 }) => choice.wanted(title) ?? (width >= from || sort === query.sort),
  );
  const stacks = width > 0 && width < STACKS_BELOW;
  const abreast = columns.filter(({ wraps }) => !(stacks && wraps));
  const grid = {
    gridTemplateColumns: `32px ${abreast.map(({ width, grow }) => (grow ? `minmax(${width}px, ${grow}fr)` : `${width}px`)).join(' ')} ${MENU_WIDTH}px`,
  };
  const markedIn = (columns.findLast(({ wraps }) => wraps) ?? columns.at(-1))?.title;
  const renderRow = ({ index, size }: VirtualItem): ReactElement => {
    const row = window?.flows[index - window.offset];
    if (!row) return <tr key={index} aria-hidden style={{ height: size }} />;
    const staged = props.stagedOf(row);
    return (
      <tr
        key={`${index} ${row.key}`}
        ref={virtualizer.measureElement}
        data-index={index}
        style={grid}
        tabIndex={0}
        aria-rowindex={index + 2}
        aria-current={row.key === props.opened}
        data-removed={(staged && !staged.text) || undefined}
        onClick={(event) => onClick(event, row)}
        onKeyDown={(event) => onKeyDown(event, row)}
      >
        <td>
          <input
            type="checkbox"
            tabIndex={-1}
            aria-label={`Select ${props.source.live ? row.key : row.text}`}
            checked={selection.rows.has(row.key)}
            onChange={({ nativeEvent }) => tick(row, 'shiftKey' in nativeEvent && nativeEvent.shiftKey === true)}
          />
        </td>
        {columns.map(({ title, numeric, wraps, sort, cell }) => (
          <td
            key={title}
            data-numeric={numeric}
            data-wraps={wraps}
            {...(sort === 'rate' && { className: classes.heat, style: heatOf(row, window.topPacketRate) })}
          >
            {wraps ? <div className={classes.lines}>{cell(row)}</div> : cell(row)}
            {staged && title === markedIn && <StagedMark staged={staged} />}
          </td>
        ))}
      </tr>
    );
  };
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable from the keyboard
    <section ref={frame} className={tableClasses.scroller} aria-label="Flows table" tabIndex={0}>
      <table
        className={`${tableClasses.table} ${classes.flows}`}
        aria-label="Flows"
        data-stacks={stacks || undefined}
        aria-rowcount={count + 1}
        style={{ minWidth: abreast.reduce((sum, column) => sum + column.width, 32 + MENU_WIDTH) }}
      >
        <thead>
          <tr style={grid}>
            <td>
              <input
                type="checkbox"
                aria-label="Select all that pass the filter"
                disabled={count === 0 || selection.busy || props.filterIsBad}
                checked={selection.busy || (count > 0 && selection.rows.size >= count)}
                onChange={({ currentTarget }) => (currentTarget.checked ? selection.selectAll() : selection.clear())}
              />
            </td>
            {columns.map((column) => (
              <Heading key={column.title} column={column} query={query} onSort={props.onSort} />
            ))}
            <TableMenu columns={offered} shown={columns} choice={choice} rowCount={count} onExport={props.onExport} />
          </tr>
        </thead>
        <tbody style={{ height: virtualizer.getTotalSize(), paddingTop: visible[0]?.start }}>
          {visible.map(renderRow)}
        </tbody>
      </table>
      {children}
    </section>
  );
}
