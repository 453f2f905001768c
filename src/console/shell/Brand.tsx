import { Group, Text } from '@mantine/core';
import type { ReactElement } from 'react';

export function Brand(): ReactElement {
  return (
    <Group gap={8} wrap="nowrap">
      <img src={`${import.meta.env.BASE_URL}weft.svg`} alt="" width={24} height={24} />
      <Text component="span" fw={700} size="lg">
        Weft
      </Text>
    </Group>
  );
}
