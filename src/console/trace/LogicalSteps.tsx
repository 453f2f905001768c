import { Anchor, Box, Group, Text, UnstyledButton } from '@mantine/core';
import {
  IconArrowBackUp,
  IconArrowsExchange,
  IconArrowsSplit,
  IconChevronDown,
  IconChevronRight,
  IconCircleX,
  IconHelpCircle,
  IconLogin2,
  IconLogout,
  IconRoute,
  IconShield,
  IconTransferIn,
} from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import type { LogicalStep } from '../../api/v1/contract/ovn.ts';
import { LogicalFacts } from '../flows/LogicalFacts.tsx';

const ICONS = {
  switch: IconLogin2,
  acl: IconShield,
  router: IconRoute,
  nat: IconArrowsExchange,
  balancer: IconArrowsSplit,
  link: IconTransferIn,
  answer: IconArrowBackUp,
  exit: IconLogout,
  held: IconHelpCircle,
  drop: IconCircleX,
} satisfies Record<LogicalStep['kind'], unknown>;

interface Props {
  steps: readonly LogicalStep[];
  /** Opens the hop at this place in the walk's `hops`. */
  onOpen(hop: number): void;
}

function Step({
  step: { kind, text, hop, flow },
  onOpen,
}: Pick<Props, 'onOpen'> & { step: LogicalStep }): ReactElement {
  const [open, setOpen] = useState(false);
  const [Icon, Chevron] = [ICONS[kind], open ? IconChevronDown : IconChevronRight];
  const isDrop = kind === 'drop';
  return (
    <Box component="li" py={2}>
      <Group gap={8} wrap="nowrap" align="start" c={isDrop ? 'red' : undefined}>
        <Icon size={16} aria-hidden style={{ flex: 'none', marginTop: 2 }} />
        <Text size="sm" flex={1} fw={isDrop ? 600 : undefined} style={{ overflowWrap: 'anywhere' }}>
          {text}
        </Text>
        {flow && (
          <UnstyledButton
            c="dimmed"
            fz="xs"
            mt={2}
            flex="none"
            aria-expanded={open}
            title="Its logical flow"
            onClick={() => setOpen(!open)}
          >
            <Chevron size={12} aria-hidden style={{ verticalAlign: -2 }} /> {flow.stage}
          </UnstyledButton>
        )}
        {hop !== undefined && (
          <Anchor component="button" size="xs" mt={2} flex="none" onClick={() => onOpen(hop)}>
            hop {hop + 1}
          </Anchor>
        )}
      </Group>
      {open && flow && (
        <Box pl={24} py={4}>
          <LogicalFacts flow={flow} />
        </Box>
      )}
    </Box>
  );
}

export function LogicalSteps({ steps, onOpen }: Props): ReactElement | null {
  if (steps.length === 0) return null;
  return (
    <Box component="ol" aria-label="Logical steps" m={0} px="sm" py={6} style={{ listStyle: 'none' }}>
      {steps.map((step, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a packet can take the same step twice
        <Step key={`${index} ${step.text}`} step={step} onOpen={onOpen} />
      ))}
    </Box>
  );
}
