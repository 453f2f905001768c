/** A flowspace entry as its form holds it: on one switch, the port is chosen apart from the rest of the match. */
import { ATTRIBUTES, type Attributes } from '../../config/schema.ts';
import { withoutPort } from '../../fabric/slices/territory.ts';
import { termOf } from '../../openflow/match.ts';
import { formatMatch, parseMatch } from '../../openflow/text/index.ts';
import { type Fields, optionalNumber } from '../staging/edits.ts';

export type FlowspaceValues = Record<'switch' | 'port' | 'match' | 'priority' | 'force_queue', string> &
  Record<'permission' | 'queues', string[]>;

const NEW_ENTRY: Attributes<'flowspace'> = { priority: 100, permission: ['write'] };

export function splitMatch(text = ''): { port: string; match: string } {
  const match = text ? parseMatch(text) : [];
  return { port: String(termOf(match, 'in_port')?.value ?? ''), match: formatMatch(withoutPort(match)) };
}

export function valuesOf(entry = NEW_ENTRY): FlowspaceValues {
  return {
    switch: entry.switch ?? '',
    ...(entry.switch ? splitMatch(entry.match) : { port: '', match: entry.match ?? '' }),
    priority: String(entry.priority),
    permission: [...entry.permission],
    queues: (entry.queues ?? []).map(String),
    force_queue: String(entry.force_queue ?? ''),
  };
}

const checked = (match: string) => ATTRIBUTES.flowspace.shape.match.safeParse(match);

export function attributesOf({ port, match, priority, queues, force_queue, ...rest }: FlowspaceValues): Fields {
  const whole = [match.trim(), port && `in_port=${port}`].filter(Boolean).join();
  return {
    ...rest,
    match: checked(whole).data ?? whole,
    priority: optionalNumber(priority.trim()),
    queues: queues.map(Number),
    force_queue: optionalNumber(force_queue.trim()),
  };
}

export function matchError({ port, match }: FlowspaceValues): string | undefined {
  const { data, error } = checked(match);
  if (error) return error.issues[0]?.message;
  return port && splitMatch(data).port ? 'The port is chosen above; leave in_port out' : undefined;
}
