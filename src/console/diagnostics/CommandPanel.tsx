import { Alert, Button, Code, Group, Modal, Text } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { useSearchParams } from 'react-router';
import type { DiagnosticArgument, DiagnosticCommand } from '../../api/v1/contract/diagnostics.ts';
import { TextLink } from '../ui/links.tsx';
import { Facts, Panel } from '../ui/Page.tsx';
import { Empty, Failure, Loaded } from '../ui/states.tsx';
import { useSetUrlState } from '../ui/useUrlState.ts';
import { ArgumentField } from './ArgumentField.tsx';
import classes from './Diagnostics.module.css';
import { useChange, useReadAgain, useReading, type Values } from './queries.ts';
import { Result } from './Result.tsx';

interface Props {
  host: string;
  command: DiagnosticCommand;
}

export function argumentParam({ name }: DiagnosticArgument): string {
  return `arg.${name}`;
}

function valuesOf(command: DiagnosticCommand, valueFor: (argument: DiagnosticArgument) => string | undefined): Values {
  return Object.fromEntries(command.arguments.map((each) => [each.name, valueFor(each)]).filter(([, value]) => value));
}

function missingFrom(command: DiagnosticCommand, values: Values): DiagnosticArgument[] {
  return command.arguments.filter(({ name, required }) => required && !values[name]);
}

function areSame(command: DiagnosticCommand, a: Values, b: Values): boolean {
  return command.arguments.every(({ name }) => (a[name] ?? '').trim() === (b[name] ?? '').trim());
}

function Reading({ host, command, values }: Props & { values: Values }): ReactElement {
  const reading = useReading(host, command.id, values);
  return (
    <Loaded query={reading} what="the output">
      {(result) => <Result result={result} at={reading.dataUpdatedAt} />}
    </Loaded>
  );
}

interface ChangeProps extends Props {
  draft: Values;
  asked?: Values;
  onClose: () => void;
}

/** An outcome shows only beside the arguments that it is of. */
function Change({ host, command, draft, asked, onClose }: ChangeProps): ReactElement {
  const change = useChange(host, command.id);
  const { data, error } = change.variables && areSame(command, change.variables, draft) ? change : {};
  const facts = command.arguments.map(({ name, label, choices }) => [
    label,
    asked?.[name] ?? (choices ? 'All' : 'Not given'),
  ]);
  return (
    <>
      <Modal opened={!!asked} onClose={onClose} title={command.title} closeButtonProps={{ 'aria-label': 'Close' }}>
        <Text size="sm" mb="xs">
          {command.effect} This acts at once, and has no undo.
        </Text>
        <Facts facts={{ Host: host, ...Object.fromEntries(facts) }} />
        <Group justify="flex-end" gap="xs" mt="md">
          <Button variant="default" data-autofocus onClick={onClose}>
            Cancel
          </Button>
          <Button loading={change.isPending} onClick={() => asked && change.mutate(asked, { onSettled: onClose })}>
            Confirm
          </Button>
        </Group>
      </Modal>
      {error && <Failure title="This did not work" error={error} />}
      {data && (
        <>
          <Alert color="green" py={6} radius={0} flex="none" role="status">
            Done, and on record under <TextLink to="/jobs">Jobs</TextLink>.
          </Alert>
          {data.text.trim() && <Result result={data} at={change.submittedAt} />}
        </>
      )}
      {!error && !data && <Empty title="This command changes something">{command.effect}</Empty>}
    </>
  );
}

/** The URL holds the arguments last used. A command that only reads runs with them at once; one that changes, never. */
export function CommandPanel({ host, command }: Props): ReactElement {
  const [params] = useSearchParams();
  const setUrl = useSetUrlState();
  const inUrl = valuesOf(command, (each) => {
    const usual = each.required && !command.effect ? each.choices?.[0] : undefined;
    return params.get(argumentParam(each)) ?? usual;
  });
  const [typed, setTyped] = useState<Values>({});
  const [tried, setTried] = useState(false);
  const readAgain = useReadAgain(host);
  const [asked, setAsked] = useState<Values>();
  const draft = { ...inUrl, ...typed };
  const missing = missingFrom(command, draft);
  const publish = (values: Values): void =>
    setUrl(Object.fromEntries(command.arguments.map((each) => [argumentParam(each), values[each.name]?.trim()])));

  return (
    <Panel flex={1} title={command.title} actions={<Code>{command.command}</Code>}>
      <form
        className={classes.bar}
        onSubmit={(event) => {
          event.preventDefault();
          setTried(true);
          readAgain();
          publish(draft);
          if (command.effect && missing.length === 0) setAsked(valuesOf(command, ({ name }) => draft[name]?.trim()));
        }}
      >
        {command.arguments.map((argument) => (
          <ArgumentField
            key={argument.name}
            argument={argument}
            value={draft[argument.name] ?? ''}
            error={tried && missing.includes(argument) ? 'Needed' : undefined}
            onChange={(value) => {
              setTyped({ ...typed, [argument.name]: value });
              if (argument.choices) publish({ ...draft, [argument.name]: value });
            }}
          />
        ))}
        <Button type="submit" size="xs">
          {command.effect ? 'Run…' : 'Run'}
        </Button>
      </form>
      {command.effect ? (
        <Change host={host} command={command} draft={draft} asked={asked} onClose={() => setAsked(undefined)} />
      ) : missingFrom(command, inUrl).length > 0 || !areSame(command, inUrl, draft) ? (
        <Empty title="Not run yet">Fill in the arguments above, then press Run.</Empty>
      ) : (
        <Reading host={host} command={command} values={inUrl} />
      )}
    </Panel>
  );
}
