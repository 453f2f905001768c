import { Fragment, type ReactElement } from 'react';
import { Reason } from '../trace/Reason.tsx';
import { SwitchLink } from '../ui/links.tsx';
import classes from './Preview.module.css';

/** Switches in the order in which a packet passes them. */
export function Way({ switches }: { switches: readonly string[] }): ReactElement[] {
  return switches.map((dpid, index) => (
    <Fragment key={switches.slice(0, index + 1).join()}>
      {index > 0 && ' › '}
      <SwitchLink dpid={dpid} />
    </Fragment>
  ));
}

/** The server's account of a packet's way, a line for each hop. */
export function TraceLines({ lines }: { lines: readonly string[] }): ReactElement {
  return (
    <ol className={classes.lines} aria-label="Trace">
      {lines.map((line, index) => (
        <li key={lines.slice(0, index + 1).join()}>
          <Reason text={line} />
        </li>
      ))}
    </ol>
  );
}
