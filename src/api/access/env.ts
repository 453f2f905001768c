import type { User } from '../v1/contract/access.ts';

/** What every route can count on: the guard in front of it has named the user. */
export interface ApiEnv {
  Variables: { user: User };
}
