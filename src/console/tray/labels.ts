import type { Wholesale } from '../../config/request.ts';

/** The label of a revert or a restore, which follows from the step alone. */
export function labelOfReturn({ method, params }: Wholesale): string | undefined {
  if (method === 'revert') return `Revert job ${params.job}`;
  if (method !== 'restore') return undefined;
  return `Return to ${params.checkpoint === undefined ? `revision ${params.revision}` : `checkpoint ${params.checkpoint}`}`;
}
