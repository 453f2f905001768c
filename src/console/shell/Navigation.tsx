import { useClickOutside } from '@mantine/hooks';
import { IconMenu2 } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { NavLink } from 'react-router';
import { SECTIONS } from './pages.ts';
import classes from './Shell.module.css';

/** In a narrow window it is a rail of icons, and on a phone only a button. A finger cannot hover, so that unfolds it. */
export function Navigation(): ReactElement {
  const [unfolded, setUnfolded] = useState(false);
  const bar = useClickOutside<HTMLElement>(() => setUnfolded(false));
  return (
    <nav ref={bar} className={classes.navigation} aria-label="Pages" data-unfolded={unfolded || undefined}>
      <button
        type="button"
        aria-label="Unfold the menu"
        aria-expanded={unfolded}
        onClick={() => setUnfolded(!unfolded)}
      >
        <IconMenu2 size={17} aria-hidden />
      </button>
      {Object.entries(SECTIONS).map(([section, pages]) => (
        <div key={section}>
          <p aria-hidden>{section}</p>
          <ul aria-label={section}>
            {pages.map(({ to, title, Icon }) => (
              <li key={to}>
                <NavLink to={to} end={to === '/'} aria-label={title} title={title} onClick={() => setUnfolded(false)}>
                  <Icon size={17} stroke={1.7} aria-hidden />
                  <span>{title}</span>
                </NavLink>
              </li>
            ))}
          </ul>
        </div>
      ))}
    </nav>
  );
}
