/** What is wrong at one instant, before it is folded, damped and remembered as an alarm. */
type SubjectType = 'switch' | 'link' | 'tenant' | 'domain' | 'trunk' | 'guard' | 'job' | 'host' | 'slice' | 'ovn';

export interface Fault {
  readonly id: string;
  readonly severity: 'critical' | 'warning';
  readonly message: string;
  /** With a `port`, it is about that port of a switch. */
  readonly subject: { readonly type: SubjectType; readonly id: string; readonly port?: number };
}

export function fault(
  severity: Fault['severity'],
  type: SubjectType,
  id: string,
  what: string,
  message: string,
): Fault {
  return { id: `${type} ${id} ${what}`, severity, subject: { type, id }, message };
}
