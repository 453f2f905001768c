import { Button } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { formatCount } from '../ui/format.ts';
import classes from './Preview.module.css';

interface Props<Row> {
  label: string;
  headings: readonly string[];
  rows: readonly Row[];
  atFirst: number;
  /** How many there are, if the server has left some out. */
  total?: number;
  className?: string;
  /** A `tr` with a key. */
  children: (row: Row) => ReactElement;
}

/** A table amid text, which shows its first rows until it is asked for the rest. */
export function ShortTable<Row>(props: Props<Row>): ReactElement {
  const { label, headings, rows, atFirst, total = rows.length, className = '', children } = props;
  const [all, setAll] = useState(false);
  const shown = all ? rows : rows.slice(0, atFirst);
  return (
    <div>
      <table className={`${classes.table} ${className}`} aria-label={label}>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading}>{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>{shown.map(children)}</tbody>
      </table>
      {shown.length < rows.length && (
        <Button variant="default" size="compact-sm" onClick={() => setAll(true)}>
          Show {formatCount(rows.length - shown.length)} more
        </Button>
      )}
      {all && total > rows.length && `and ${formatCount(total - rows.length)} more`}
    </div>
  );
}
