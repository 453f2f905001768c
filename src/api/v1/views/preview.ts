import type { Controller } from '../../../controller/controller.ts';
import type { Preview } from '../contract/preview.ts';
import { changeView } from './changes.ts';

export async function previewView({ jobs }: Controller, request: unknown): Promise<Preview> {
  const { error, changes, warnings, switches } = await jobs.preview(request);
  const listed = changes.slice(0, 1000).map(changeView);
  return {
    error,
    changes: listed,
    total: changes.length,
    violations: [],
    warnings: [...warnings],
    switches: [...switches],
  };
}
