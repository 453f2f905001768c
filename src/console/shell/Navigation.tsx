import {
  IconArrowsExchange,
  IconArrowsJoin,
  IconBell,
  IconBox,
  IconChartPie,
  IconDatabase,
  IconDeviceDesktop,
  IconDeviceTv,
  IconFileText,
  IconFilter,
  IconGitCompare,
  IconHistory,
  IconLayoutDashboard,
  IconListCheck,
  IconLockCheck,
  IconPlugOff,
  IconPolygon,
  IconRoute,
  IconServer,
  IconShieldCheck,
  IconTopologyStar3,
} from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { NavLink } from 'react-router';
import classes from './Shell.module.css';

const SECTIONS = {
  Network: [
    { to: '/', title: 'Overview', Icon: IconLayoutDashboard },
    { to: '/topology', title: 'Topology', Icon: IconTopologyStar3 },
    { to: '/switches', title: 'Switches', Icon: IconServer },
    { to: '/hosts', title: 'Hosts', Icon: IconDatabase },
    { to: '/domains', title: 'Domains', Icon: IconPolygon },
    { to: '/trunks', title: 'Trunks', Icon: IconArrowsJoin },
  ],
  Virtual: [
    { to: '/tenants', title: 'Tenants', Icon: IconBox },
    { to: '/stations', title: 'Stations', Icon: IconDeviceDesktop },
    { to: '/dataflows', title: 'Dataflows', Icon: IconArrowsExchange },
    { to: '/policy', title: 'Policy', Icon: IconFilter },
    { to: '/services', title: 'Services', Icon: IconShieldCheck },
    { to: '/slices', title: 'Slices', Icon: IconChartPie },
  ],
  Check: [
    { to: '/trace', title: 'Trace', Icon: IconRoute },
    { to: '/what-if', title: 'What if', Icon: IconPlugOff },
    { to: '/guards', title: 'Guards', Icon: IconLockCheck },
    { to: '/drift', title: 'Drift', Icon: IconGitCompare },
  ],
  Work: [
    { to: '/alarms', title: 'Alarms', Icon: IconBell },
    { to: '/jobs', title: 'Jobs', Icon: IconListCheck },
    { to: '/history', title: 'History', Icon: IconHistory },
    { to: '/walls', title: 'Walls', Icon: IconDeviceTv },
    { to: '/dump', title: 'Open a dump', Icon: IconFileText },
  ],
};

export function Navigation(): ReactElement {
  return (
    <nav className={classes.navigation} aria-label="Pages">
      {Object.entries(SECTIONS).map(([section, pages]) => (
        <ul key={section} aria-label={section}>
          {pages.map(({ to, title, Icon }) => (
            <li key={to}>
              <NavLink to={to} end={to === '/'} aria-label={title}>
                <Icon size={17} stroke={1.7} aria-hidden />
                <span>{title}</span>
              </NavLink>
            </li>
          ))}
        </ul>
      ))}
    </nav>
  );
}
