import { Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { formatCount } from './format.ts';
import classes from './ItemList.module.css';
import { TextLink } from './links.tsx';

interface Props<Item> {
  title?: string;
  items: readonly Item[];
  itemKey: (item: Item) => string;
  /** On the left. */
  what: (item: Item) => ReactNode;
  /** How it is doing, on the right. */
  how: (item: Item) => ReactNode;
  most?: number;
  /** Where all of them are. */
  moreAt?: string;
}

/** The first few of a list, in a side panel. An empty list takes no room. */
export function ItemList<Item>({
  title,
  items,
  itemKey,
  what,
  how,
  most = 12,
  moreAt,
}: Props<Item>): ReactElement | null {
  if (items.length === 0) return null;
  const more = `${formatCount(Math.max(0, items.length - most))} more`;
  return (
    <div className={classes.list}>
      {title && <h3>{title}</h3>}
      <ul aria-label={title}>
        {items.slice(0, most).map((item) => (
          <li key={itemKey(item)}>
            <span>{what(item)}</span>
            <span>{how(item)}</span>
          </li>
        ))}
      </ul>
      {items.length > most &&
        (moreAt ? (
          <TextLink to={moreAt}>{more}</TextLink>
        ) : (
          <Text size="sm" c="dimmed">
            {more}
          </Text>
        ))}
    </div>
  );
}
