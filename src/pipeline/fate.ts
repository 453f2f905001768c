/** Where and why a packet's way through a switch ended. */
import { formatAction, type Names } from '../openflow/text/index.ts';
import { type DropReason, type Rule, type Step, type Trace, type Unjudged, walk } from './trace.ts';

export const DROP_WORDS: Readonly<Record<DropReason, string>> = {
  table_miss: 'no rule matches',
  no_output: 'the rule sends it nowhere',
  fragment: 'the switch drops fragments',
  ttl_expired: 'its TTL has run out',
  meter: 'a meter drops it',
  ingress_port: 'it is sent to the port that it came by',
  no_such_port: 'the port does not exist',
  port_down: 'the port is down',
  port_blocked: 'the port is set to refuse it',
  mirror_port: 'the port is reserved for the copies of a mirror',
  protected: 'both it and the port that the packet came by are protected',
  vlan: "the port does not take the frame's VLAN",
  alone_on_vlan: 'NORMAL finds no other port on its VLAN',
  reserved_address: "NORMAL does not forward to the addresses of bridges' own protocols",
  no_such_group: 'the group does not exist',
  no_live_bucket: 'the group has no live bucket',
  endless: 'it goes round the tables without end',
};

const NEEDS_WORDS = {
  state: "the connection's state",
  translation: 'the translated addresses',
  group: "the group's buckets",
  ports: "the switch's ports",
  learning: "the ports' VLANs and what the switch has learned",
} as const;

export function unjudgedWords(unjudged: Unjudged, names?: Names): string {
  if ('mirror' in unjudged) return `Weft cannot judge the copies that ${unjudged.mirror} makes`;
  const what = 'action' in unjudged ? formatAction(unjudged.action, names) : `a match on ${unjudged.field.name}`;
  const { needs, example } = unjudged;
  return `Weft cannot judge ${what}${needs ? ` without ${NEEDS_WORDS[needs]}` : ''}${example ? `, as in ${example}` : ''}`;
}

export interface Fate<R extends Rule = Rule> {
  readonly reason: string;
  /** The last table that it was in, and the rule that it matched there. */
  readonly table?: number;
  readonly rule?: R;
  readonly port?: number;
}

/**
 * For a packet that did not get where it was going. `ignores` names tables that have no say in that, and `floods` rules
 * that send by the arrival port among others, since the switch will leave it out.
 */
export function fateOf<R extends Rule>(
  trace: Trace<R>,
  ignores: (table: number) => boolean = () => false,
  floods: (rule: R) => boolean = () => false,
): Fate<R> {
  let last: Extract<Step<R>, { type: 'table' }> | undefined;
  let fate: Fate<R> | undefined;
  walk(trace.steps, (step) => {
    const at = { table: last?.table, rule: last?.rule };
    if (step.type === 'table' && !ignores(step.table)) last = step;
    else if (step.type === 'unjudged') fate = { ...at, reason: unjudgedWords(step) };
    else if (step.type === 'drop' && !(step.reason === 'ingress_port' && at.rule && floods(at.rule))) {
      const reason = step.reason === 'no_output' && last && !last.rule ? 'table_miss' : step.reason;
      fate ??= { ...at, reason: DROP_WORDS[reason], port: step.port };
    }
  });
  const punted = trace.outputs.some(({ type }) => type === 'controller');
  const reason = punted ? 'it goes only to the controller' : DROP_WORDS.no_output;
  return fate ?? { table: last?.table, rule: last?.rule, reason };
}
