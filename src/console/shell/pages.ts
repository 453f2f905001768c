import {
  type Icon,
  IconApi,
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
  IconKey,
  IconLayoutDashboard,
  IconListCheck,
  IconLockCheck,
  IconPlugOff,
  IconPolygon,
  IconRadar2,
  IconRoute,
  IconServer,
  IconShieldCheck,
  IconTopologyStar3,
} from '@tabler/icons-react';

interface PageLink {
  readonly to: string;
  readonly title: string;
  /** Pressed after `g`, it opens the page. */
  readonly key?: string;
  readonly Icon: Icon;
}

export const SECTIONS: Readonly<Record<string, readonly PageLink[]>> = {
  Network: [
    { to: '/', title: 'Overview', key: 'o', Icon: IconLayoutDashboard },
    { to: '/topology', title: 'Topology', key: 'm', Icon: IconTopologyStar3 },
    { to: '/switches', title: 'Switches', key: 's', Icon: IconServer },
    { to: '/hosts', title: 'Open vSwitch', key: 'h', Icon: IconDatabase },
    { to: '/domains', title: 'Domains', key: 'd', Icon: IconPolygon },
    { to: '/trunks', title: 'Trunks', Icon: IconArrowsJoin },
  ],
  Virtual: [
    { to: '/tenants', title: 'Tenants', key: 't', Icon: IconBox },
    { to: '/stations', title: 'Stations', key: 'n', Icon: IconDeviceDesktop },
    { to: '/dataflows', title: 'Dataflows', key: 'f', Icon: IconArrowsExchange },
    { to: '/policy', title: 'Policy', key: 'p', Icon: IconFilter },
    { to: '/services', title: 'Services', Icon: IconShieldCheck },
    { to: '/slices', title: 'Slices', Icon: IconChartPie },
  ],
  Check: [
    { to: '/trace', title: 'Trace', key: 'r', Icon: IconRoute },
    { to: '/captures', title: 'Captures', key: 'c', Icon: IconRadar2 },
    { to: '/what-if', title: 'What if', Icon: IconPlugOff },
    { to: '/guards', title: 'Guards', key: 'g', Icon: IconLockCheck },
    { to: '/drift', title: 'Drift', Icon: IconGitCompare },
  ],
  Work: [
    { to: '/alarms', title: 'Alarms', key: 'a', Icon: IconBell },
    { to: '/jobs', title: 'Jobs', key: 'j', Icon: IconListCheck },
    { to: '/history', title: 'History', key: 'y', Icon: IconHistory },
    { to: '/walls', title: 'Walls', Icon: IconDeviceTv },
    { to: '/dump', title: 'Open a dump', Icon: IconFileText },
  ],
};

export const USER_PAGES: readonly PageLink[] = [
  { to: '/access', title: 'Users, tokens and audit log', Icon: IconKey },
  { to: '/reference', title: 'API reference', Icon: IconApi },
];

export const PAGES: readonly PageLink[] = [...Object.values(SECTIONS).flat(), ...USER_PAGES];
