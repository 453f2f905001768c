import { useQuery } from '@tanstack/react-query';
import type { CaptureRequest } from '../../api/v1/contract/captures.ts';
import { api } from '../api/client.ts';
import { useSession } from '../api/session.ts';

export type Place = Pick<CaptureRequest, 'station' | 'switch' | 'port'>;

/** Why this user can capture nothing on this Weft. */
export function useRefusal(): string | undefined {
  const { user, readOnly } = useSession();
  if (readOnly) return "Weft runs with --read-only, and a capture adds a mirror to a host's database.";
  return user?.role === 'viewer'
    ? 'Frames hold what stations say to each other, so a capture needs an operator.'
    : undefined;
}

/** Why nothing can be captured there; and for a switch alone, its ports. */
export function useCheck(place: Place | undefined): { obstacle?: string; ports?: { port: number; name: string }[] } {
  const refusal = useRefusal();
  const { data, error } = useQuery({
    queryKey: ['captures', 'check', place],
    queryFn: ({ signal }) => api('GET /captures/check', { query: place ?? {} }, signal),
    enabled: !refusal && place !== undefined,
    refetchInterval: 5000,
  });
  return { ports: data?.ports, obstacle: refusal ?? error?.message ?? data?.obstacle };
}
