/**
 * A webhook's path, query and headers often are its password. So config, and with it history, previews and exports,
 * holds only seals: random names for values that are kept apart. Old ones stay, as history can bring them back.
 */
import { bytesToHex, randomBytes } from '@noble/hashes/utils';
import { headerValueError, webhookUrl } from '../../config/alarms.ts';
import { differingKeys } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { withMembers } from '../../config/members.ts';
import type { Attributes } from '../../config/schema.ts';
import { type Change, type ConfigReader, readObject } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';
import { isRecord } from '../../ovsdb/values.ts';

const SEALED_URL = /^[^/]+\/\/[^/]+\/sealed:[\da-f]{32}$/;
const SEALED_HEADER = /^sealed:[\da-f]{32}$/;
const BLANK_SEAL = `sealed:${'0'.repeat(32)}`;
const WEBHOOK = /^\s*webhook\s*:([^,]*)/;

/** No request that can be stored is nested deeper. */
const MAX_DEPTH = 1000;

const FOREIGN_URL = 'its URL was set on another Weft, and must be set again';
const FOREIGN_HEADERS = 'its headers were set on another Weft, and must be set again';

interface Header {
  readonly value: string;
  /** The sealed URL that it was given for. It goes to no other, or whoever may set a URL could read it. */
  readonly url?: string;
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    'webhook header': Header;
  }
}

/** Where a webhook posts, with its secrets in clear. */
export interface Destination {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
}

interface Visitor {
  url?(value: unknown, webhook: string): unknown;
  headers?(value: unknown, webhook: string): unknown;
  rename?(from: string, to: string): void;
}

const newSeal = (): string => `sealed:${bytesToHex(randomBytes(16))}`;
const webhookIn = (text: string): string | undefined => WEBHOOK.exec(text)?.[1]?.trim();

/** An unchecked request, with what the visitor gives, if anything, for each webhook's URL and headers. */
function visit(value: unknown, visitor: Visitor, within?: string, depth = 0): unknown {
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return value;
  const path = 'path' in value && typeof value.path === 'string' ? value.path : '';
  const webhook = within ?? webhookIn(path);
  const to = 'to' in value ? value.to : undefined;
  if (webhook && (typeof to === 'string' || typeof to === 'number')) visitor.rename?.(webhook, String(to).trim());
  return withMembers(value, (member, key) => {
    const attribute = key === 'value' ? path.split(',')[1]?.trim() : key;
    if (webhook !== undefined && (attribute === 'url' || attribute === 'headers'))
      return visitor[attribute]?.(member, webhook) ?? member;
    return visit(member, visitor, webhook ?? webhookIn(key), depth + 1);
  });
}

export class WebhookSecrets {
  /** The origin is part of the key, so a seal cannot be made to send its secret to another host. */
  private readonly urls: Map<string, string>;
  private readonly headers: Map<string, Header>;

  constructor(
    private readonly memory: Memory,
    private readonly config: ConfigReader,
  ) {
    this.urls = memory.recall('webhook url');
    this.headers = memory.recall('webhook header');
  }

  /** Or why there is none. */
  unseal(webhook: Pick<Attributes<'webhook'>, 'url' | 'headers'>): Destination | string {
    const url = this.urls.get(webhook.url);
    if (!url) return FOREIGN_URL;
    const headers: Record<string, string> = {};
    for (const [name, seal] of Object.entries(webhook.headers ?? {})) {
      const header = this.headers.get(seal);
      if (header?.url !== webhook.url) return FOREIGN_HEADERS;
      headers[name] = header.value;
    }
    return { url, headers };
  }

  /** The request with its secrets sealed. They are kept only if it `mayLand`. What is malformed is left to be refused. */
  seal(request: unknown, mayLand: boolean): unknown {
    const given = new Map<string, string | undefined>();
    const urlOf = (webhook: string): string | undefined =>
      given.has(webhook) ? given.get(webhook) : readObject(this.config, '', 'webhook', webhook)?.url;
    // URLs go first: headers belong to the URL that their webhook has when the whole job is done.
    const withUrls = visit(request, {
      url: (url, webhook) => given.set(webhook, this.sealUrl(url, mayLand)).get(webhook),
      rename: (from, to) => given.set(to, urlOf(from)),
    });
    return visit(withUrls, {
      headers: (headers, webhook) =>
        isRecord(headers) ? withMembers(headers, (value) => this.sealHeader(value, urlOf(webhook), mayLand)) : headers,
    });
  }

  /** Weft calls from inside the network, so only an admin may say where. Gives warnings. */
  check(changes: readonly Change[], admin: boolean): string[] {
    return changes.flatMap(({ parent, name, before, after }) => {
      if (parent !== '' || !WEBHOOK.test(name) || differingKeys(before, after).length === 0) return [];
      if (!admin) throw new JobError(name, 'only an admin may change a webhook');
      if (!after) return [];
      const { url, headers = {} } = after as Attributes<'webhook'>;
      if (!SEALED_URL.test(url)) throw new JobError(`${name},url`, 'give the URL as one whole text');
      for (const [header, seal] of Object.entries(headers)) this.checkHeader(`${name},headers,${header}`, seal, url);
      const isForeign = (seal: string): boolean =>
        !seal.endsWith(BLANK_SEAL) && !this.urls.has(seal) && !this.headers.has(seal);
      return [isForeign(url) && FOREIGN_URL, Object.values(headers).some(isForeign) && FOREIGN_HEADERS].flatMap(
        (warning) => (warning ? `${name}: ${warning}` : []),
      );
    });
  }

  private checkHeader(place: string, seal: string, url: string): void {
    if (!SEALED_HEADER.test(seal)) throw new JobError(place, 'give the value as one whole text');
    const header = this.headers.get(seal);
    if (header && header.url !== url)
      throw new JobError(place, 'it was given for another URL; give its value again with the URL, or delete it');
  }

  private sealUrl(given: unknown, mayLand: boolean): string | undefined {
    const text = webhookUrl.safeParse(given).data;
    if (text === undefined || SEALED_URL.test(text)) return text;
    const { origin, href } = new URL(text);
    if (!mayLand) return `${origin}/${BLANK_SEAL}`;
    const sealed = `${origin}/${newSeal()}`;
    this.urls.set(sealed, href);
    this.memory.remember('webhook url', sealed, href);
    return sealed;
  }

  private sealHeader(value: unknown, url: string | undefined, mayLand: boolean): unknown {
    if (typeof value !== 'string' || headerValueError(value) || SEALED_HEADER.test(value)) return value;
    if (!mayLand) return BLANK_SEAL;
    const [seal, header] = [newSeal(), { value: value.trim(), url }];
    this.headers.set(seal, header);
    this.memory.remember('webhook header', seal, header);
    return seal;
  }
}
