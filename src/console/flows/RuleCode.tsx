import { Code } from '@mantine/core';
import { Fragment, memo, type ReactElement, type ReactNode } from 'react';
import { piecesOf } from './colouring.ts';
import classes from './RuleCode.module.css';

/** Beyond this, text stays plain, so that a giant rule cannot slow a table. */
const MOST_COLOURED = 4000;

/** Text of ovs-ofctl, coloured, which wraps after a comma or before a mask. */
export const RuleCode = memo(function RuleCode({ text, actions }: { text: string; actions?: boolean }): ReactElement {
  const nodes: ReactNode[] = [];
  let at = 0;
  for (const { from, to, kind } of piecesOf(text.slice(0, MOST_COLOURED), actions)) {
    nodes.push(
      <Fragment key={from}>
        {text.slice(at, from)}
        <span className={classes[kind]}>{text.slice(from, to)}</span>
        {/[,/]/.test(text.charAt(from)) && <wbr />}
      </Fragment>,
    );
    at = to;
  }
  return (
    <span className={`weft-mono ${classes.code}`}>
      {nodes}
      {text.slice(at)}
    </span>
  );
});

export function RuleBlock({ text }: { text: string }): ReactElement {
  return (
    <Code block fz="sm" style={{ whiteSpace: 'pre-wrap' }}>
      <RuleCode text={text} />
    </Code>
  );
}
