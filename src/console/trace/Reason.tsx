import type { ReactElement } from 'react';
import type { Culprit } from '../../config/job.ts';
import { flowKey, parseFlow } from '../../openflow/text/index.ts';
import { attempt } from '../flows/editor/attempt.ts';
import { useLiveItem } from '../live/useLive.ts';
import { TextLink } from '../ui/links.tsx';
import { placeWords, urlOfPlace } from '../ui/places.ts';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { urlOf } from '../ui/urls.ts';

export function urlOfFlow(dpid: string, flow: string): string {
  const { value } = attempt(() => parseFlow(flow));
  return urlOf.flow(dpid, value ? flowKey(value) : '');
}

interface Mention {
  /** As the server's text has it. */
  readonly written: string;
  readonly words: string;
  /** For a text that does not have it. */
  readonly alone: string;
  readonly to: string;
}

function mentionOf({ path, dpid, flow }: Culprit, switchName: string | undefined): Mention | undefined {
  if (path) return { written: path, words: placeWords(path), alone: placeWords(path), to: urlOfPlace(path) };
  if (!dpid || !flow) return undefined;
  return { written: flow, words: flow, alone: `the flow on ${switchName ?? dpid}`, to: urlOfFlow(dpid, flow) };
}

/** What stands before and after it, where it is not just the start of a longer path. */
function around(text: string, written: string): [before: string, after: string] | undefined {
  const at = text.lastIndexOf(written);
  const after = text.slice(at + written.length);
  return at < 0 || /^[,.-]?\w/.test(after) ? undefined : [text.slice(0, at), after];
}

/** For the texts that come with no culprit: a path within a tenant, or that of a service's rule. */
const PATH = /\b(vtn:[\w.-]+(,\w+(:[\w.-]*\w)?)+|service:[\w-]+,rules,\d+)/;

/** Why a packet fares as it does, with a link to what decides that. */
export function Reason({
  text,
  culprit = { path: PATH.exec(text)?.[0] },
}: {
  text: string;
  culprit?: Culprit;
}): ReactElement {
  const mention = mentionOf(culprit, useLiveItem('switches', culprit.dpid)?.name);
  if (!mention) return <WithSwitchNames text={text} />;
  const found = around(text, mention.written);
  const [before, after] = found ?? [`${text.replace(/\.$/, '')} (see `, text.endsWith('.') ? ').' : ')'];
  return (
    <>
      <WithSwitchNames text={before} />
      <TextLink to={mention.to} title={culprit.path} style={{ textDecoration: 'underline' }}>
        {found ? mention.words : mention.alone}
      </TextLink>
      <WithSwitchNames text={after} />
    </>
  );
}
