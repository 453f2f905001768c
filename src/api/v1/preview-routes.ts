import type { Controller } from '../../controller/controller.ts';
import { submissionSchema } from './contract/jobs.ts';
import { previewSchema } from './contract/preview.ts';
import type { Router } from './router.ts';
import { previewView } from './views/preview.ts';

export function addPreviewRoutes(router: Router, controller: Controller): void {
  router.add(
    'POST /jobs/preview',
    { summary: 'What a job would do', body: submissionSchema, reply: previewSchema },
    ({ body }) => previewView(controller, body),
  );
}
