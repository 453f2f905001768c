/** The system's errors in plain words. */
import { messageOf } from '../runtime/log.ts';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  ECONNREFUSED: 'nothing listens there',
  EACCES: 'Weft may not open it',
  ENOTFOUND: 'the name is unknown',
  EADDRINUSE: 'it is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
};

export function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

export async function explaining<T>(what: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new Error(`${what}: ${REASONS[codeOf(error)] ?? messageOf(error)}`);
  }
}
