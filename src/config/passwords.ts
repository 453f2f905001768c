/** Config never holds a slice's password, nor its hash, but a seal: a random name for a hash that is kept apart. */

import { withMembers } from './members.ts';

const SEAL = /^sealed:[\da-f]{32}$/;
const PASSWORD_KEY = /^passw(or)?d$/i;
const PASSWORD_PATH = /(^|,)\s*passw(or)?d\s*$/i;

/** No request that can be stored is nested deeper. */
const MAX_DEPTH = 1000;

export function isSeal(value: unknown): value is string {
  return typeof value === 'string' && SEAL.test(value);
}

/**
 * The request with something else in the place of each password. It is stored before it is checked, so one with a
 * mistake in its method or path is covered too. A host's database has keys of any name, and is left alone.
 */
export function replacePasswords(request: unknown, replace: (password: unknown) => string, depth = 0): unknown {
  if (typeof request !== 'object' || request === null || depth > MAX_DEPTH) return request;
  const path = 'path' in request && typeof request.path === 'string' ? request.path : '';
  if (/^\s*ovs:/.test(path)) return request;
  return withMembers(request, (value, key) => {
    const isPassword = PASSWORD_KEY.test(key) || (key === 'value' && PASSWORD_PATH.test(path));
    if (!isPassword) return replacePasswords(value, replace, depth + 1);
    return value == null || isSeal(value) ? value : replace(value);
  });
}
