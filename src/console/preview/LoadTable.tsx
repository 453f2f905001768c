import type { ReactElement } from 'react';
import type { Load } from '../../api/v1/contract/preview.ts';
import { formatBitRate } from '../ui/format.ts';
import { EndpointLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import classes from './Preview.module.css';
import { ShortTable } from './ShortTable.tsx';

const AT_FIRST = 5;

function Share({ load: { after, speed, threshold, over } }: { load: Load }): ReactElement {
  if (!speed) return <span title="The port does not tell its speed">not known</span>;
  const percent = `${((100 * after) / speed).toFixed(1)}%`;
  return (
    <span title={`Of ${formatBitRate(speed)}`}>
      {over ? <StateBadge state={`${percent}, over ${threshold}%`} tone="bad" /> : percent}
    </span>
  );
}

export function LoadTable({ loads }: { loads: readonly Load[] }): ReactElement {
  return (
    <ShortTable
      label="Load of links"
      headings={['Link', 'Load', 'Of its speed']}
      rows={loads}
      atFirst={Math.max(AT_FIRST, loads.filter(({ over }) => over).length)}
      className={classes.loads}
    >
      {(load) => (
        <tr key={`${load.from.dpid} ${load.from.port}`}>
          <td>
            <EndpointLink at={load.from} /> → <EndpointLink at={load.to} />
          </td>
          <td>
            {formatBitRate(load.before)} → {formatBitRate(load.after)}
          </td>
          <td>
            <Share load={load} />
          </td>
        </tr>
      )}
    </ShortTable>
  );
}
