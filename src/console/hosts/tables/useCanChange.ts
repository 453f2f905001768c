import { ADMIN_TABLES } from '../../../config/hosts.ts';
import { useCanEdit } from '../../api/session.ts';
import { useIsHostAdmin } from '../HostDialog.tsx';

/** Whether the server would let this user change rows of all these tables. */
export function useCanChange(...tables: (string | undefined)[]): boolean {
  const [canEdit, isAdmin] = [useCanEdit(), useIsHostAdmin()];
  return ADMIN_TABLES.some((table) => tables.includes(table)) ? isAdmin : canEdit;
}
