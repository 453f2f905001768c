import { HIDDEN, isSecret } from '../ovsdb/secrets.ts';
import { unescapeName } from '../ovsdb/steps.ts';
import { isRecord } from '../ovsdb/values.ts';
import { isHeaderName, webhookAttributes } from './alarms.ts';
import { withMembers } from './members.ts';

/** A slice's password, or a webhook's URL or header, as config holds it. */
const SEALED = /^([^/]+\/\/[^/@]+\/)?sealed:[\da-f]{32}$/;
const WEBHOOK = /^\s*webhooks?\s*(:|$)/i;
/** In a webhook and the step around it, any other text may be a secret under a wrong name. */
const OPEN = new Set(['path', 'to', ...Object.keys(webhookAttributes.shape).filter((name) => name !== 'url')]);
const HEADERS = /(^|,)\s*headers?\s*(,|$)/i;

function withHeadersHidden(headers: unknown): unknown {
  if (!isRecord(headers) || !Object.keys(headers).every(isHeaderName)) return headers == null ? headers : HIDDEN;
  return withMembers(headers, (value) => (typeof value === 'string' && SEALED.test(value) ? value : HIDDEN));
}

/**
 * A request as it may be shown. Seals stay, since they tell nothing and can be submitted again. What was too
 * malformed to be sealed is hidden too.
 */
export function withSecretsHidden(value: unknown, name = '', inWebhook = false): unknown {
  if (typeof value !== 'object' || value === null) {
    const holdsSecret =
      isSecret(name) || name === 'pass' || (inWebhook && typeof value === 'string' && !OPEN.has(name));
    return holdsSecret && value != null && !SEALED.test(String(value)) ? HIDDEN : value;
  }
  const path = isRecord(value) && typeof value.path === 'string' ? value.path : '';
  const last = unescapeName(path.slice(path.lastIndexOf(',') + 1).trim());
  return withMembers(value, (member, key) => {
    const inside = inWebhook || WEBHOOK.test(path) || WEBHOOK.test(key);
    if (inside && HEADERS.test(key === 'value' ? path : key)) return withHeadersHidden(member);
    return withSecretsHidden(member, Array.isArray(value) ? name : key === 'value' && path ? last : key, inside);
  });
}

/** Whether it names a kind that has secrets. Until it has landed, one may stand in it where none is expected. */
export function nearsSecrets(request: unknown): boolean {
  return /"\s*(ovs|webhook|slice)\w*\s*:/i.test(JSON.stringify(request));
}
