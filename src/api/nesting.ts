import { HTTPException } from 'hono/http-exception';

/** The parser takes any depth, but a request must also be turned back into JSON to be stored. */
const MAX_DEPTH = 500;

export function checkDepth(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_DEPTH)
    throw new HTTPException(400, { message: `Invalid JSON: nested more than ${MAX_DEPTH} levels deep` });
  for (const inner of Object.values(value)) checkDepth(inner, depth + 1);
}
