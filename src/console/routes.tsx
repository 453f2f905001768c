import type { ComponentType } from 'react';
import { createBrowserRouter, type RouteObject } from 'react-router';
import { NotFoundPage, RouteFailure } from './shell/RouteFailure.tsx';
import { Shell } from './shell/Shell.tsx';
import { Loading } from './ui/states.tsx';

const PAGES: Record<string, () => Promise<ComponentType>> = {
  '/': async () => (await import('./overview/OverviewPage.tsx')).OverviewPage,
  '/topology': async () => (await import('./topology/TopologyPage.tsx')).TopologyPage,
  '/switches': async () => (await import('./switches/SwitchesPage.tsx')).SwitchesPage,
  '/switches/:dpid': async () => (await import('./switch/SwitchPage.tsx')).SwitchPage,
  '/hosts': async () => (await import('./hosts/HostsPage.tsx')).HostsPage,
  '/hosts/:name': async () => (await import('./hosts/HostPage.tsx')).HostPage,
  '/domains': async () => (await import('./domains/DomainsPage.tsx')).DomainsPage,
  '/trunks': async () => (await import('./trunks/TrunksPage.tsx')).TrunksPage,
  '/alarms': async () => (await import('./alarms/AlarmsPage.tsx')).AlarmsPage,
  '/tenants': async () => (await import('./tenants/TenantsPage.tsx')).TenantsPage,
  '/tenants/:name': async () => (await import('./tenants/TenantPage.tsx')).TenantPage,
  '/stations': async () => (await import('./stations/StationsPage.tsx')).StationsPage,
  '/dataflows': async () => (await import('./dataflows/DataflowsPage.tsx')).DataflowsPage,
  '/policy': async () => (await import('./policy/PolicyPage.tsx')).PolicyPage,
  '/services': async () => (await import('./services/ServicesPage.tsx')).ServicesPage,
  '/slices': async () => (await import('./slices/SlicesPage.tsx')).SlicesPage,
  '/jobs': async () => (await import('./jobs/JobsPage.tsx')).JobsPage,
  '/jobs/:id': async () => (await import('./jobs/JobPage.tsx')).JobPage,
  '/history': async () => (await import('./history/HistoryPage.tsx')).HistoryPage,
  '/trace': async () => (await import('./trace/TracePage.tsx')).TracePage,
  '/captures': async () => (await import('./captures/CapturesPage.tsx')).CapturesPage,
  '/captures/:id': async () => (await import('./captures/CapturePage.tsx')).CapturePage,
  '/what-if': async () => (await import('./preview/WhatIfPage.tsx')).WhatIfPage,
  '/guards': async () => (await import('./guards/GuardsPage.tsx')).GuardsPage,
  '/drift': async () => (await import('./drift/DriftPage.tsx')).DriftPage,
  '/access': async () => (await import('./access/AccessPage.tsx')).AccessPage,
  '/reference': async () => (await import('./reference/ReferencePage.tsx')).ReferencePage,
  '/walls': async () => (await import('./wall/WallsPage.tsx')).WallsPage,
  '/dump': async () => (await import('./dump/DumpPage.tsx')).DumpPage,
};

function lazyRoute(path: string, load: () => Promise<ComponentType>): RouteObject {
  return {
    path,
    lazy: async () => ({ Component: await load() }),
    ErrorBoundary: RouteFailure,
    HydrateFallback: Loading,
  };
}

const pages = Object.entries(PAGES).map(([path, load]) => lazyRoute(path, load));

const routes: RouteObject[] = [
  lazyRoute('/wall', async () => (await import('./wall/WallPage.tsx')).WallPage),
  { Component: Shell, ErrorBoundary: RouteFailure, children: [...pages, { path: '*', Component: NotFoundPage }] },
];

export const router = createBrowserRouter(routes, { basename: import.meta.env.BASE_URL });
