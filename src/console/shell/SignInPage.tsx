import { Button, Center, Divider, Paper, Stack, Text, TextInput, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import type { ReactElement, SubmitEvent } from 'react';
import { api } from '../api/client.ts';
import { sessionQuery, useSession } from '../api/session.ts';
import { Brand } from './Brand.tsx';

/** Stands in for the page that was asked for, so a pasted link still opens after signing in. */
export function SignInPage(): ReactElement {
  useDocumentTitle('Sign in · Weft');
  const { openDemo } = useSession();
  const client = useQueryClient();
  const onSuccess = (): Promise<void> => client.invalidateQueries({ queryKey: sessionQuery.queryKey });
  const signIn = useMutation({
    mutationFn: (form: FormData) =>
      api('POST /session', { body: { name: String(form.get('name')), password: String(form.get('password')) } }),
    onSuccess,
  });
  const enterDemo = useMutation({ mutationFn: () => api('POST /session/demo', {}), onSuccess });
  const submit = (event: SubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    signIn.mutate(new FormData(event.currentTarget));
  };
  const error = signIn.error ?? enterDemo.error;

  return (
    <Center component="main" mih="100vh">
      <Paper withBorder p="xl" w={360} radius="md">
        <Stack component="div" gap="md">
          <Title order={1}>
            <Brand />
          </Title>
          {openDemo && (
            <>
              <Text size="sm">This server runs a simulated network. Nothing that you do here touches a real one.</Text>
              <Button size="sm" autoFocus loading={enterDemo.isPending} onClick={() => enterDemo.mutate()}>
                Enter the demo
              </Button>
              <Divider label="or sign in" />
            </>
          )}
          <form onSubmit={submit}>
            <Stack gap="sm">
              <TextInput
                name="name"
                label="User"
                autoComplete="username"
                required
                withAsterisk={false}
                autoFocus={!openDemo}
              />
              <TextInput
                name="password"
                type="password"
                label="Password"
                autoComplete="current-password"
                required
                withAsterisk={false}
              />
              {error && (
                <Text role="alert" c="red" size="sm">
                  {error.message}
                </Text>
              )}
              <Button
                type="submit"
                size="sm"
                mt={4}
                variant={openDemo ? 'default' : 'filled'}
                loading={signIn.isPending}
              >
                Sign in
              </Button>
            </Stack>
          </form>
          {!openDemo && (
            <Text size="xs" c="dimmed">
              The first user is admin. Its password is WEFT_ADMIN_PASSWORD, or the one printed at the first start.
            </Text>
          )}
        </Stack>
      </Paper>
    </Center>
  );
}
