import { useComputedColorScheme, useMantineColorScheme } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { useMutation } from '@tanstack/react-query';
import { api } from '../api/client.ts';

/** The theme that is not in use, and a way to choose it. */
export function useOtherTheme(): [name: 'light' | 'dark', choose: () => void] {
  const { setColorScheme } = useMantineColorScheme();
  const other = useComputedColorScheme('light', { getInitialValueInEffect: false }) === 'dark' ? 'light' : 'dark';
  return [other, () => setColorScheme(other)];
}

export function useSignOut(): () => void {
  const { mutate } = useMutation({
    mutationFn: () => api('DELETE /session', {}),
    // Loading afresh leaves nothing of this user's in memory.
    onSuccess: () => location.reload(),
    onError: ({ message }) => notifications.show({ color: 'red', title: 'Still signed in', message }),
  });
  return () => mutate();
}
