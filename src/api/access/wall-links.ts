import { HTTPException } from 'hono/http-exception';
import type { WallLink } from '../v1/contract/wall.ts';
import type { Credentials, Token } from './credentials.ts';

/** A link's credential has this as JSON in its label. */
type Grant = Pick<WallLink, 'label' | 'views' | 'origins'>;

function linkOf({ id, user, label, createdAt, expiresAt }: Token): WallLink {
  const grant: Grant = JSON.parse(label);
  return { id, user, ...grant, createdAt, expiresAt };
}

/** A wall link stands for no user, so it is let in nowhere but where it is asked for. */
export class WallLinks {
  constructor(private readonly credentials: Credentials) {}

  async find(secret: string): Promise<WallLink | undefined> {
    const credential = await this.credentials.find('wall', secret);
    return credential && linkOf(credential);
  }

  async list(): Promise<WallLink[]> {
    return (await this.credentials.live('wall')).map(linkOf);
  }

  /** The secret is in this answer and nowhere else. */
  async make(user: string, grant: Grant, days?: number): Promise<WallLink & { secret: string }> {
    const token = await this.credentials.issue('wall', user, JSON.stringify(grant), days);
    return { ...linkOf(token), secret: token.secret };
  }

  async revoke(id: string): Promise<void> {
    const known = (await this.list()).some((link) => link.id === id);
    if (!known) throw new HTTPException(404, { message: `There is no wall link '${id}'` });
    await this.credentials.remove(id);
  }
}
