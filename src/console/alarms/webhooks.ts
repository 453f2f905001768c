import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Webhook } from '../../api/v1/contract/alarms.ts';
import type { WebhookFormat } from '../../config/alarms.ts';
import { api } from '../api/client.ts';

const REFRESH_MS = 2000;

export const FORMATS: Readonly<Record<WebhookFormat, { label: string; hint: string; example: string }>> = {
  weft: {
    label: "Weft's JSON",
    hint: 'The whole event, for a program of your own.',
    example: 'https://tickets.example.net/weft',
  },
  text: {
    label: 'Text for chat',
    hint: 'One line, for Slack, Mattermost or Google Chat.',
    example: 'https://chat.example.net/hooks/…',
  },
  alertmanager: {
    label: 'Alertmanager',
    hint: 'Alerts, sent again every minute while they last. The URL ends in /api/v2/alerts.',
    example: 'http://alertmanager.example.net:9093/api/v2/alerts',
  },
};

export function useWebhooks(): UseQueryResult<Webhook[]> {
  return useQuery({
    queryKey: ['webhooks'],
    queryFn: ({ signal }) => api('GET /webhooks', {}, signal),
    refetchInterval: REFRESH_MS,
  });
}

export function isInTrouble({ state, losing, dropped }: Webhook): boolean {
  return state !== 'off' && (state === 'failing' || losing || dropped > 0);
}
