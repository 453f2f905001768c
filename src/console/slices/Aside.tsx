import { Flex, Stack, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';

/** A table, and beside it an `Aside` for its selected row. */
export function WithAside({ children }: { children: ReactNode }): ReactElement {
  return (
    <Flex flex={1} mih={0}>
      {children}
    </Flex>
  );
}

export function Aside({
  title,
  width,
  children,
}: {
  title: string;
  width: number | string;
  children: ReactNode;
}): ReactElement {
  const style = { overflowY: 'auto', borderLeft: '1px solid var(--mantine-color-default-border)' } as const;
  return (
    <Stack component="section" aria-label={title} tabIndex={0} w={width} flex="none" p="xs" gap={6} style={style}>
      <Text size="sm" fw={600}>
        {title}
      </Text>
      {children}
    </Stack>
  );
}
