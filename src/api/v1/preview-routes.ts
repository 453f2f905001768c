import type { Controller } from '../../controller/controller.ts';
import { dpidNamed } from '../../controller/plan/switch-names.ts';
import { type Router, refuse } from './router.ts';
import { outlookView, previewView } from './views/preview.ts';
import { sweepView } from './views/sweep.ts';

export function addPreviewRoutes(router: Router, controller: Controller): void {
  const { network, analyst } = controller;

  router.add('POST /jobs/preview', ({ c, body: { method, params }, query: { thorough } }) => {
    return previewView(controller, { method, params }, thorough, c.get('user').role === 'admin');
  });

  router.add('POST /what-if', async ({ body, query: { thorough } }) => {
    if (body.links.length + body.switches.length === 0) refuse(400, "Name what fails, in 'links' or 'switches'");
    const supposed = {
      failedLinks: body.links.map((id) => network.links.get(id)?.id ?? refuse(404, `There is no link ${id}`)),
      failedSwitches: body.switches.map(
        (text) =>
          network.switches.get(dpidNamed(controller.config, network, text) ?? '')?.dpid ??
          refuse(404, `There is no switch ${text}`),
      ),
    };
    return outlookView(controller, supposed, await analyst.outlook(supposed, thorough ? 'thorough' : 'quick'));
  });

  router.add('POST /what-if/each', ({ body }) => sweepView(controller, body.start));
}
