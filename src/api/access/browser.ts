/** Keeps another site's page from acting through the user's browser. */
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';

/** Mantine, CodeMirror and Cytoscape write style elements; no script is inline. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data: blob:",
  "font-src 'self' data:",
  "worker-src 'self' blob:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join('; ');

const SECURITY_HEADERS = Object.entries({
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
});

export function addSecurityHeaders(headers: Headers): void {
  for (const [name, value] of SECURITY_HEADERS) headers.set(name, value);
  if (!headers.has('cache-control')) headers.set('cache-control', 'no-store');
}

/** Names that no stranger's DNS can point here: IP addresses, and `localhost` (RFC 6761, section 6.3). */
const UNFORGEABLE_NAME = /^(\d{1,3}(\.\d{1,3}){3}|\[[\da-f:.]+\]|([\w-]+\.)*localhost)$/;

/** Against DNS rebinding. `allowed` holds lower-case names, each with or without a port. */
export function checkHost(c: Context, allowed: readonly string[]): void {
  const name = withoutPort(hostOf(c));
  if (UNFORGEABLE_NAME.test(name) || allowed.some((host) => withoutPort(host) === name)) return;
  throw new HTTPException(403, { message: `Host: '${name}' is not a name of this server; see --allow-host` });
}

/** It covers reads too, and holds whatever the credentials: a browser adds cached Basic ones by itself. */
export function checkOrigin(c: Context, allowed: readonly string[]): void {
  const site = c.req.header('sec-fetch-site');
  if (site !== undefined && site !== 'same-origin' && site !== 'none') {
    throw new HTTPException(403, { message: "Sec-Fetch-Site: another site's page may not use this API" });
  }
  const origin = c.req.header('origin');
  if (origin === undefined) return;
  const host = /^https?:\/\/(.+)$/.exec(origin.toLowerCase())?.[1];
  if (host === undefined || (host !== hostOf(c) && !allowed.includes(host))) {
    throw new HTTPException(403, { message: `Origin: a page from '${origin}' may not use this API` });
  }
}

export function isBrowser(c: Context): boolean {
  return c.req.header('sec-fetch-site') !== undefined || /^Mozilla\/.*Gecko/.test(c.req.header('user-agent') ?? '');
}

function hostOf(c: Context): string {
  return (c.req.header('host') ?? new URL(c.req.url).host).toLowerCase();
}

function withoutPort(host: string): string {
  return host.replace(/\.?(:\d+)?$/, '');
}
