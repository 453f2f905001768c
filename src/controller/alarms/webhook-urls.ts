/**
 * A webhook's path and query often are its password. So config, and with it history, previews and exports, holds only
 * the origin and a seal: a random name for the whole URL, which is kept apart. Old ones stay, as history can bring them back.
 */
import { bytesToHex, randomBytes } from '@noble/hashes/utils';
import { webhookUrl } from '../../config/alarms.ts';
import { attributesOf, differingKeys } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { withMembers } from '../../config/members.ts';
import type { Change } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';

const FACT = 'webhook url';
const SEALED = /^[^/]+\/\/[^/]+\/sealed:[\da-f]{32}$/;
const BLANK_SEAL = '0'.repeat(32);
const WEBHOOK = /^\s*webhook\s*:/;

/** No request that can be stored is nested deeper. */
const MAX_DEPTH = 1000;

export const FOREIGN_SEAL = 'its URL was set on another Weft, and must be set again';

function replaceUrls(value: unknown, replace: (url: URL) => string, inWebhook = false, depth = 0): unknown {
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return value;
  const path = 'path' in value && typeof value.path === 'string' ? value.path : '';
  const inside = inWebhook || WEBHOOK.test(path);
  return withMembers(value, (member, key) => {
    const isUrl = inside && (key === 'url' || (key === 'value' && /,\s*url\s*$/.test(path)));
    const text = isUrl ? webhookUrl.safeParse(member).data : undefined;
    if (text === undefined) return replaceUrls(member, replace, inside || WEBHOOK.test(key), depth + 1);
    return SEALED.test(text) ? text : replace(new URL(text));
  });
}

export class WebhookUrls {
  private readonly urls: Map<string, string>;

  constructor(private readonly memory: Memory) {
    this.urls = memory.recall(FACT);
  }

  /** The origin is part of the key, so a seal cannot be made to send its secret to another host. */
  unseal(sealed: string): string | undefined {
    return this.urls.get(sealed);
  }

  /** The request with its URLs sealed. They are kept only if it `mayLand`. */
  seal(request: unknown, mayLand: boolean): unknown {
    return replaceUrls(request, ({ origin, href }) => {
      const sealed = `${origin}/sealed:${mayLand ? bytesToHex(randomBytes(16)) : BLANK_SEAL}`;
      if (!mayLand) return sealed;
      this.urls.set(sealed, href);
      this.memory.remember(FACT, sealed, href);
      return sealed;
    });
  }

  /** Weft calls from inside the network, so only an admin may say where. Gives warnings. */
  check(changes: readonly Change[], admin: boolean): string[] {
    return changes.flatMap(({ parent, name, before, after }) => {
      if (parent !== '' || !WEBHOOK.test(name) || differingKeys(before, after).length === 0) return [];
      if (!admin) throw new JobError(name, 'only an admin may change a webhook');
      const { url } = attributesOf(after);
      if (typeof url !== 'string') return [];
      if (!SEALED.test(url)) throw new JobError(`${name},url`, 'give the URL as one whole text');
      return url.endsWith(BLANK_SEAL) || this.urls.has(url) ? [] : `${name}: ${FOREIGN_SEAL}`;
    });
  }
}
