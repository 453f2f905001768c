/** What backs a finding: a packet that shows it, that packet's way, and the flow that decides its fate. */
import { Fragment, type ReactElement } from 'react';
import type { Culprit, Witness } from '../../config/job.ts';
import { urlOfFlow } from '../trace/Reason.tsx';
import { plural } from '../ui/format.ts';
import { SwitchLink, TextLink } from '../ui/links.tsx';
import { Fold } from './Fold.tsx';
import classes from './Preview.module.css';
import { urlOfWitness } from './trace-links.ts';
import { TraceLines } from './Way.tsx';

/** Breaks its lines between fields. */
function FlowText({ text }: { text: string }): ReactElement {
  const fields = Array.from(text.matchAll(/[^,]+,?/g), ({ 0: field, index }) => (
    <Fragment key={index}>
      {field}
      <wbr />
    </Fragment>
  ));
  return <code>{fields}</code>;
}

interface Props {
  witness?: Witness;
  trace?: readonly string[];
  culprit?: Culprit;
  /** It is about a change or a failure, which the trace may not show. */
  supposed?: boolean;
}

export function Evidence({ witness, trace = [], culprit: { dpid, table, flow } = {}, supposed }: Props): ReactElement {
  const decisive = dpid && flow && (
    <div>
      Decided in table {table} of <SwitchLink dpid={dpid} />, by{' '}
      <TextLink to={urlOfFlow(dpid, flow)}>
        <FlowText text={flow} />
      </TextLink>
    </div>
  );
  return (
    <div className={`${classes.evidence} ${classes.prose}`}>
      {witness && (
        <div>
          For one, at <SwitchLink dpid={witness.dpid} />: <FlowText text={witness.packet} />
          {witness.length && `, ${plural(witness.length, 'byte')} long`}{' '}
          <TextLink to={urlOfWitness(witness)} style={{ whiteSpace: 'nowrap' }}>
            Trace this packet
          </TextLink>
          {supposed && ' in the network as it is now'}
        </div>
      )}
      {(trace.length > 0 || decisive) && (
        <Fold bare title="Hop by hop">
          {trace.length > 0 && <TraceLines lines={trace} />}
          {decisive}
        </Fold>
      )}
    </div>
  );
}
