import { useLocalStorage } from '@mantine/hooks';

export interface ColumnChoice {
  /** `undefined` leaves it to the table. */
  readonly wanted: (title: string) => boolean | undefined;
  readonly choose: (title: string, shown: boolean) => void;
  /** None while nothing is chosen. */
  readonly reset: (() => void) | undefined;
}

const NOTHING_CHOSEN = {};

/** Which columns this browser's user has switched on or off in the table of this name. */
export function useColumnChoice(table: string): ColumnChoice {
  const [stored, store] = useLocalStorage<unknown>({
    key: `weft.columns.${table}`,
    defaultValue: NOTHING_CHOSEN,
    getInitialValueInEffect: false,
  });
  const chosen = new Map(stored instanceof Object ? Object.entries(stored) : []);
  return {
    wanted: (title) => (chosen.has(title) ? chosen.get(title) !== false : undefined),
    choose: (title, shown) => store(Object.fromEntries([...chosen, [title, shown]])),
    reset: chosen.size > 0 ? () => store(NOTHING_CHOSEN) : undefined,
  };
}
