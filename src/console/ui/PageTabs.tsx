import { Tabs, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { ErrorBoundary } from './ErrorBoundary.tsx';
import { formatCount } from './format.ts';

export interface Tab {
  /** In lower case and with hyphens, also its name in the URL. */
  readonly title: string;
  readonly count?: number;
  /** What the tab lists besides those that are counted. */
  readonly plus?: string;
  readonly content: ReactNode;
}

const nameOf = ({ title }: Pick<Tab, 'title'>): string => title.toLowerCase().replaceAll(' ', '-');

/** The first tab is the default. Each has its own query parameters, so choosing one clears the others'. */
export function PageTabs({ tabs }: { tabs: readonly Tab[] }): ReactElement {
  const [params, setParams] = useSearchParams();
  const current = tabs.find((tab) => nameOf(tab) === params.get('tab')) ?? tabs[0];
  const column = { display: 'flex', flex: 1, flexDirection: 'column', gap: 10, minHeight: 0 } as const;
  return (
    <Tabs value={current && nameOf(current)} onChange={(tab) => setParams({ tab: tab ?? '' })} style={column}>
      <Tabs.List>
        {tabs.map(({ title, count, plus }) => (
          <Tabs.Tab key={title} value={nameOf({ title })} py={7} px={{ base: 8, md: 'md' }}>
            {title}{' '}
            <Text span inherit c="dimmed">
              {count !== undefined && formatCount(count)}
              {plus && ` + ${plus}`}
            </Text>
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {current && (
        <Tabs.Panel key={current.title} value={nameOf(current)} style={column}>
          <ErrorBoundary>{current.content}</ErrorBoundary>
        </Tabs.Panel>
      )}
    </Tabs>
  );
}
