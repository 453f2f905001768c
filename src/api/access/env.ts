import type { User } from '../v1/contract/access.ts';
import type { WallLink } from '../v1/contract/wall.ts';

/** What every route can count on: the guard in front of it has named the user. */
export interface ApiEnv {
  Variables: {
    user: User;
    /** Set instead of `user`, only where the terms let a wall link in. */
    wallLink?: WallLink;
  };
}
