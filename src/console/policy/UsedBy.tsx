import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { objectsOfKind } from '../../config/references.ts';
import type { Kind } from '../../config/schema.ts';
import type { ConfigReader } from '../../config/tree.ts';
import { groupBy } from '../ui/groupBy.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { TextLink } from '../ui/links.tsx';
import { urlOfPlace } from '../ui/places.ts';
import { placeText } from './words.ts';

/** The paths of the objects of these kinds, by the name that their `attribute` holds. */
export function usersBy(config: ConfigReader, attribute: string, ...kinds: Kind[]): (name: string) => string[] {
  const users = groupBy(
    kinds.flatMap((kind) => [...objectsOfKind(config, kind)]),
    ({ attributes }) => attributes[attribute],
  );
  return (name) => users.get(name)?.map(({ path }) => path) ?? [];
}

/** With `attribute`, a link opens that setting of its object. */
export function UsedBy({ paths, attribute }: { paths: readonly string[]; attribute?: string }): ReactElement {
  if (paths.length === 0) {
    return (
      <Text size="sm" c="dimmed">
        Nothing uses it.
      </Text>
    );
  }
  return (
    <ItemList
      title="Used by"
      items={paths}
      most={50}
      itemKey={(path) => path}
      what={(path) => <TextLink to={urlOfPlace(attribute ? `${path},${attribute}` : path)}>{placeText(path)}</TextLink>}
      how={() => null}
    />
  );
}
