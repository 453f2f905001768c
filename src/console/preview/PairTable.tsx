import { Button } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import type { PairEffect } from '../../api/v1/contract/preview.ts';
import { formatCount } from '../ui/format.ts';
import { StationLink, TenantLink, TextLink } from '../ui/links.tsx';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';
import { urlOf } from '../ui/urls.ts';
import classes from './Preview.module.css';
import { Way } from './Way.tsx';

export const TONES: Readonly<Record<PairEffect['kind'], Tone>> = {
  cut: 'bad',
  opened: 'warning',
  moved: 'busy',
  doubtful: 'neutral',
};

const AT_FIRST = 12;

/** A protocol stands for its ports too. */
function inBrief(traffic: readonly string[]): string {
  return traffic.filter((kind) => !traffic.includes(/^(tcp|udp)(?= [\d:-]+$)/.exec(kind)?.[0] ?? '')).join(', ');
}

function Row({ pair }: { pair: PairEffect }): ReactElement {
  const { kind, from, to, traffic, dataflow, reason, before, after } = pair;
  return (
    <tr>
      <td>
        <StateBadge state={kind} tone={TONES[kind]} />
      </td>
      <td>
        <StationLink id={from.id} /> → <StationLink id={to.id} />
        <small className={classes.tags}>
          <TenantLink name={from.vtn} />
          {to.vtn !== from.vtn && <TenantLink name={to.vtn} />}
          {dataflow && <TextLink to={urlOf.dataflow(dataflow)}>running</TextLink>}
        </small>
      </td>
      <td>
        <TextLink to={urlOf.trace(from.id, to.id, traffic[0])} title="Trace it as it is now">
          {inBrief(traffic)}
        </TextLink>
        <small className={classes.prose}>
          {reason ?? <Way switches={after} />}
          {kind === 'moved' && (
            <div>
              instead of <Way switches={before} />
            </div>
          )}
        </small>
      </td>
    </tr>
  );
}

export function PairTable({ pairs, total }: { pairs: readonly PairEffect[]; total: number }): ReactElement {
  const [all, setAll] = useState(false);
  const shown = all ? pairs : pairs.slice(0, AT_FIRST);
  return (
    <div>
      <table className={classes.pairs} aria-label="Station pairs">
        <thead>
          <tr>
            <th>Effect</th>
            <th>Stations</th>
            <th>Traffic</th>
          </tr>
        </thead>
        <tbody>
          {shown.map((pair) => (
            <Row key={`${pair.kind} ${pair.from.id} ${pair.to.id}`} pair={pair} />
          ))}
        </tbody>
      </table>
      {shown.length < pairs.length && (
        <Button variant="default" size="compact-sm" onClick={() => setAll(true)}>
          Show {formatCount(pairs.length - shown.length)} more
        </Button>
      )}
      {all && total > pairs.length && `and ${formatCount(total - pairs.length)} more`}
    </div>
  );
}
