import type { ReactElement } from 'react';
import type { PairEffect } from '../../api/v1/contract/preview.ts';
import { Reason } from '../trace/Reason.tsx';
import { StationLink, TenantLink, TextLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { urlOf } from '../ui/urls.ts';
import { TONES } from './findings.ts';
import classes from './Preview.module.css';
import { ShortTable } from './ShortTable.tsx';
import { urlOfPair } from './trace-links.ts';
import { Way } from './Way.tsx';

const AT_FIRST = 12;

function trafficWords({ traffic, all }: PairEffect): string {
  return (all ? ['all IP traffic', ...traffic.filter((part) => part === 'arp' || part === 'ethernet')] : traffic).join(
    ', ',
  );
}

function Row({ pair }: { pair: PairEffect }): ReactElement {
  const { kind, from, to, dataflow, reason, culprit, before, after } = pair;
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
        <TextLink to={urlOfPair(pair)} title="Trace it as it is now">
          {trafficWords(pair)}
        </TextLink>
        <small className={classes.prose}>
          {reason ? <Reason text={reason} culprit={culprit} /> : <Way switches={after} />}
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
  return (
    <ShortTable
      label="Station pairs"
      headings={['Effect', 'Stations', 'Traffic']}
      rows={pairs}
      atFirst={AT_FIRST}
      total={total}
      className={classes.pairs}
    >
      {(pair) => <Row key={`${pair.kind} ${pair.from.id} ${pair.to.id}`} pair={pair} />}
    </ShortTable>
  );
}
