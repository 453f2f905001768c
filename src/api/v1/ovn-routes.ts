import type { Controller } from '../../controller/controller.ts';
import type { Router } from './router.ts';

export function addOvnRoutes(router: Router, { ovn }: Controller): void {
  router.add('GET /ovn', () =>
    Object.fromEntries(
      ovn.links.map(({ name, target, live, since, error }) => [name, { target, connected: !!live, since, error }]),
    ),
  );
}
