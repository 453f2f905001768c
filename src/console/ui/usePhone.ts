import { useMediaQuery } from '@mantine/hooks';

/** The style sheets have the same width. */
export function usePhone(): boolean {
  return useMediaQuery('(width < 700px)', false, { getInitialValueInEffect: false });
}
