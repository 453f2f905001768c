/** The steps of a job that concern hosts. */
import { type Edit, isEdit, type Step } from '../../config/request.ts';
import { isRecord } from '../../ovsdb/values.ts';

export function namesHost(step: Step): step is Edit {
  return isEdit(step) && step.params.path.trimStart().startsWith('ovs:');
}

/** Rows that are nested in a host's value become edits of their own, since the host alone is config. */
export function withRowsApart(step: Step): Step[] {
  if (!namesHost(step) || step.method === 'delete') return [step];
  const { path, value } = step.params;
  if (!isRecord(value) || path.includes(',')) return [step];
  const fields = Object.entries(value);
  const attributes = Object.fromEntries(fields.filter(([key]) => !key.includes(':')));
  const rows = fields
    .filter(([key]) => key.includes(':'))
    .map(([key, row]) => ({ path: `${path},${key.replaceAll(',', '%2C')}`, value: row }));
  return [{ value: attributes }, ...rows].map((params) => ({ ...step, params: { ...step.params, ...params } }));
}
