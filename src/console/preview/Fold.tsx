import { type ReactElement, type ReactNode, useState } from 'react';
import classes from './Preview.module.css';

/** Draws its content only while it is open. */
export function Fold({
  title,
  bare,
  children,
}: {
  title: ReactNode;
  bare?: boolean;
  children: ReactNode;
}): ReactElement {
  const [open, setOpen] = useState(false);
  return (
    <details
      className={bare ? classes.bareFold : classes.fold}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>{title}</summary>
      {open && children}
    </details>
  );
}
