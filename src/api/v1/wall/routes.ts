/** The wall's stream and its links, below /api/v1. See docs/tasks/wall.md. */
import type { OpenAPIHono } from '@hono/zod-openapi';
import type { Access } from '../../access/access.ts';
import type { ApiEnv } from '../../access/env.ts';
import { type AccessRule, SMALL_BODY } from '../../access/terms.ts';
import type { State } from '../../state.ts';
import { type WallView, WHOLE_NETWORK } from '../contract/wall.ts';
import { STREAM_HEADERS } from '../feed.ts';
import { Router, refuse } from '../router.ts';
import { originsOf, viewExists, watchedByLink } from './scope.ts';
import { wallStreams } from './streams.ts';

export const WALL_RULES: readonly AccessRule[] = [
  { method: 'GET', path: '/api/v1/wall/events', wall: true },
  // A link changes no switch, and must stay revocable under --read-only.
  { path: '/api/v1/wall/links/*', despiteReadOnly: true, maxBody: SMALL_BODY },
];

/** A link to the whole network may be narrowed to anything; another, only to some of its own views. */
function allowedViews(asked: readonly WallView[] | undefined, granted = [WHOLE_NETWORK]): WallView[] {
  const beyond = granted.includes(WHOLE_NETWORK) ? undefined : asked?.find((view) => !granted.includes(view));
  if (beyond) refuse(403, `This wall link shows ${granted.join(', ')}, and not ${beyond}`);
  return [...new Set(asked ?? granted)];
}

export function wallRoutes(state: State, { wallLinks }: Access): OpenAPIHono<ApiEnv> {
  const router = new Router();
  const open = wallStreams(state);
  router.add('GET /wall/events', ({ c, query }) => {
    const link = c.var.wallLink;
    const watched = allowedViews(query.views, link?.views).map((view) =>
      link?.views.includes(view) ? watchedByLink(view, link.origins) : { view },
    );
    return c.body(open(watched), 200, STREAM_HEADERS);
  });
  router.add('GET /wall/links', () => wallLinks.list());
  router.add('POST /wall/links', async ({ c, body: { label, views, days } }) => {
    const unknown = views.find((view) => !viewExists(state, view));
    if (unknown) refuse(400, `views: there is no ${unknown.replace(':', ' ')}`);
    const grant = { label, views: [...new Set(views)], origins: originsOf(state, views) };
    return c.json(await wallLinks.make(c.var.user.name, grant, days), 201);
  });
  router.add('DELETE /wall/links/{id}', ({ param }) => wallLinks.revoke(param('id')));
  return router.app;
}
