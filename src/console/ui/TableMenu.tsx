import { ActionIcon, Menu } from '@mantine/core';
import { IconArrowBackUp, IconColumns3, IconDownload } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import classes from './DataTable.module.css';
import { plural } from './format.ts';
import type { ColumnChoice } from './useColumnChoice.ts';

/** The width of the last track of a table's grid, which the menu heads. */
export const MENU_WIDTH = 28;

interface Props {
  columns: readonly { title: string }[];
  shown: readonly { title: string }[];
  choice: ColumnChoice;
  rowCount: number;
  exporting?: boolean;
  onExport: () => void;
}

/** The last cell of a table's heading: which columns to show, and the rows as CSV. */
export function TableMenu({ columns, shown, choice, rowCount, exporting, onExport }: Props): ReactElement {
  const titles = shown.map(({ title }) => title).filter(Boolean);
  return (
    <td className={classes.menu}>
      <Menu position="bottom-end" shadow="md" withInitialFocusPlaceholder={false}>
        <Menu.Target>
          <ActionIcon
            variant="subtle"
            color="gray"
            size={24}
            aria-label="Columns and CSV"
            title="Columns and CSV"
            loading={exporting}
          >
            <IconColumns3 size={15} aria-hidden />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown mah="70dvh" style={{ overflowY: 'auto' }}>
          <Menu.Item leftSection={<IconDownload size={14} aria-hidden />} disabled={rowCount === 0} onClick={onExport}>
            Save {plural(rowCount, 'row')} as CSV
          </Menu.Item>
          <Menu.Divider />
          {columns.map(
            ({ title }) =>
              title && (
                <Menu.CheckboxItem
                  key={title}
                  py={3}
                  checked={titles.includes(title)}
                  disabled={titles.length === 1 && titles.includes(title)}
                  onChange={(checked) => choice.choose(title, checked)}
                >
                  {title}
                </Menu.CheckboxItem>
              ),
          )}
          {choice.reset && (
            <Menu.Item leftSection={<IconArrowBackUp size={14} aria-hidden />} onClick={choice.reset}>
              Reset the columns
            </Menu.Item>
          )}
        </Menu.Dropdown>
      </Menu>
    </td>
  );
}
