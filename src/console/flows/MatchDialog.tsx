import { Autocomplete, Group, NativeSelect, SimpleGrid, Text, TextInput } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import type { Edit } from '../../config/request.ts';
import { type FlowSelection, type Names, parseActions, parseFlowFilter, TextError } from '../../openflow/text/index.ts';
import { rulePath } from '../switch/paths.ts';
import { type Attempt, attempt } from './editor/attempt.ts';
import { portOptions } from './editor/offers.ts';
import { PreviewDialog } from './editor/PreviewDialog.tsx';
import { RuleText } from './editor/RuleText.tsx';
import { completerFor } from './editor/syntax.ts';
import { useSurroundings } from './editor/useSurroundings.ts';
import { selectionText } from './flow-edits.ts';
import type { MatchInputs, SourceProps } from './reopening.ts';
import { RefusedList } from './StagedRules.tsx';
import type { StagedWithSource } from './useSave.ts';

const BLANK = { operation: 'Delete', select: 'loose', match: '', cookie: '', outPort: '', outGroup: '', actions: '' };

const MEANINGS: Record<string, string> = {
  loose: 'Loose reaches every flow whose match lies within this one, at any priority.',
  strict: 'Strict reaches only a flow with exactly this match and priority.',
};

function readSelection(text: string, names: Names): FlowSelection {
  const selection = parseFlowFilter(text, names);
  const refuse = (word: string, reason: string): never => {
    throw new TextError(reason, Math.max(text.indexOf(word), 0) + 1, word.length);
  };
  if (selection.actions) refuse('action', 'actions have their own input, under Modify');
  if (selection.cookie !== undefined && selection.cookieMask === undefined)
    refuse('cookie', 'give the cookie a mask, such as /-1');
  return selection;
}

/** Each input is read alone, so that an error stays beside it. */
function readInputs({ operation, match, cookie, outPort, outGroup, actions }: MatchInputs, names: Names) {
  const deletes = operation === 'Delete';
  const part = (key: string, value: string): Attempt<Partial<FlowSelection>> =>
    attempt(() => {
      const {
        match: _,
        flags: __,
        ...read
      } = value === '' ? { match: [], flags: 0 } : parseFlowFilter(`${key}=${value}`, names);
      return read;
    });
  return {
    match: attempt(() => readSelection(match, names)),
    cookie: part('cookie', cookie === '' || cookie.includes('/') ? cookie : `${cookie}/-1`),
    outPort: part('out_port', deletes ? outPort : ''),
    outGroup: part('out_group', deletes ? outGroup : ''),
    actions: attempt(() => (deletes ? {} : { actions: parseActions(actions, names) })),
  };
}

export function MatchDialog({ device: { dpid, name }, source, ...props }: SourceProps<'match'>): ReactElement {
  const surroundings = useSurroundings(dpid);
  const { names, groups } = surroundings;
  const [typed, setTyped] = useState(source.inputs ?? BLANK);
  const deletes = typed.operation === 'Delete';
  const read = useMemo(() => readInputs(typed, names), [typed, names]);
  const staged = useMemo((): StagedWithSource | undefined => {
    const parts = Object.values(read).map(({ value }) => value);
    const incomplete = deletes
      ? !(typed.match + typed.cookie + typed.outPort + typed.outGroup).trim()
      : !typed.actions.trim();
    if (incomplete || parts.includes(undefined)) return undefined;
    const select = typed.select === 'strict' ? 'strict' : 'loose';
    const params = {
      path: rulePath(dpid, 'flows'),
      select,
      value: selectionText(Object.assign({}, ...parts)),
    } as const;
    const edit: Edit = deletes ? { method: 'delete', params } : { method: 'set', params };
    const label = `${typed.operation} flows by ${select} match on ${name}`;
    return { label, edits: [edit], source: { kind: 'match', inputs: typed } };
  }, [read, typed, deletes, dpid, name]);

  const bind = (key: keyof MatchInputs) => ({
    value: typed[key],
    onChange: (given: string | { currentTarget: { value: string } }): void => {
      const value = typeof given === 'string' ? given : given.currentTarget.value;
      setTyped((before) => ({ ...before, [key]: value }));
    },
  });
  return (
    <PreviewDialog title={`Delete or modify flows by match on ${name}`} staged={staged} {...props}>
      {(refused) => (
        <>
          <Group gap="xs" align="end">
            <NativeSelect size="xs" w={130} label="Operation" data={['Delete', 'Modify']} {...bind('operation')} />
            <NativeSelect size="xs" w={130} label="Selection" data={Object.keys(MEANINGS)} {...bind('select')} />
            <Text size="xs" c="dimmed" pb={6}>
              {MEANINGS[typed.select]} Weft's own are left out.
            </Text>
          </Group>
          <RuleText
            label="Match"
            placeholder="table=1,ip,nw_dst=10.0.0.0/8"
            error={read.match.error}
            complete={completerFor(surroundings)}
            {...bind('match')}
          />
          <SimpleGrid cols={{ base: 1, xs: 3 }} spacing="xs">
            <TextInput
              size="xs"
              label="Cookie"
              placeholder="any; 0x5, or 0x5/0xff"
              error={read.cookie.error?.reason}
              {...bind('cookie')}
            />
            <Autocomplete
              size="xs"
              label="Sends to port"
              placeholder="any"
              disabled={!deletes}
              data={portOptions(names)}
              error={read.outPort.error?.reason}
              {...bind('outPort')}
            />
            <Autocomplete
              size="xs"
              label="Sends to group"
              placeholder="any"
              disabled={!deletes}
              data={groups.map(String)}
              error={read.outGroup.error?.reason}
              {...bind('outGroup')}
            />
          </SimpleGrid>
          {!deletes && (
            <RuleText
              label="New actions"
              placeholder="output:2"
              actions
              error={read.actions.error}
              complete={completerFor(surroundings, 'actions=')}
              {...bind('actions')}
            />
          )}
          {refused.length > 0 && <RefusedList lines={refused} />}
        </>
      )}
    </PreviewDialog>
  );
}
