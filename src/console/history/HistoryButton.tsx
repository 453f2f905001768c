import { Button, type ButtonProps } from '@mantine/core';
import { IconHistory } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Link } from 'react-router';
import { urlOf } from '../ui/urls.ts';

/** Leads to the history of the object, the row, the list of rules or the rule at a path. */
export function HistoryButton({ path, size }: { path: string; size?: ButtonProps['size'] }): ReactElement {
  return (
    <Button
      component={Link}
      to={urlOf.history(path)}
      variant="default"
      {...(size && { size })}
      leftSection={<IconHistory size={14} aria-hidden />}
    >
      History
    </Button>
  );
}
