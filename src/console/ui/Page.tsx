import { Box, type BoxProps, Group, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ReactElement, ReactNode } from 'react';
import { ErrorBoundary } from './ErrorBoundary.tsx';
import { TextLink } from './links.tsx';
import classes from './Page.module.css';

interface PageProps {
  title: string;
  /** The list that this page belongs to. */
  parent?: { title: string; to: string };
  /** Beside the title: a state, counts. */
  summary?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

/** A column as tall as the window: a child with `flex={1}` takes what is left. */
export function Page({ title, parent, summary, actions, children }: PageProps): ReactElement {
  useDocumentTitle(`${title} · Weft`);
  return (
    <div className={classes.page}>
      <Group justify="space-between" gap="xs" mih={30}>
        <Group gap="xs" align="baseline" miw={0}>
          {parent && (
            <Text component="span" size="lg" c="dimmed">
              <TextLink to={parent.to}>{parent.title}</TextLink> /
            </Text>
          )}
          <Title order={1} fz="xl" fw={600} style={{ overflowWrap: 'anywhere' }}>
            {title}
          </Title>
          <Group gap="sm" c="dimmed" fz="sm" ml={4}>
            {summary}
          </Group>
        </Group>
        <Group gap="xs">{actions}</Group>
      </Group>
      <ErrorBoundary>{children}</ErrorBoundary>
    </div>
  );
}

interface PanelProps extends BoxProps {
  title?: string;
  actions?: ReactNode;
  /** Pads and scrolls its content. Tables and graphs run to the edge and scroll themselves. */
  padded?: boolean;
  children: ReactNode;
}

export function Panel({ title, actions, padded, children, ...box }: PanelProps): ReactElement {
  return (
    <Box component="section" aria-label={title} className={classes.panel} {...box}>
      {(title || actions) && (
        <div className={classes.heading}>
          {title && <h2>{title}</h2>}
          <Group gap="xs" fz="sm">
            {actions}
          </Group>
        </div>
      )}
      <ErrorBoundary>{padded ? <div className={classes.padded}>{children}</div> : children}</ErrorBoundary>
    </Box>
  );
}

/** Panels side by side, filling the height that is left. With `stacks`, a narrow window has them one above the other. */
export function PanelRow({
  stacks,
  children,
  ...box
}: BoxProps & { stacks?: boolean; children: ReactNode }): ReactElement {
  return (
    <Box className={classes.row} data-stacks={stacks} {...box}>
      {children}
    </Box>
  );
}

/** Names and their values. An `undefined` value leaves its row out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactElement {
  const given = Object.entries(facts).filter(([, value]) => value !== undefined && value !== '');
  return (
    <dl className={classes.facts}>
      {given.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
