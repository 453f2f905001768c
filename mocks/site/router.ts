/**
 * Stands in for react-router in the console's routes.tsx. A static host has no rewrite rules, so the page's path and
 * query go in the fragment: `/any/folder/#/topology?select=…`.
 */
import { createHashRouter, type DataRouter, parsePath, type RouteObject } from 'react-router';

export * from 'react-router';

/** A link to a place in the page, such as "Skip to the page", must not be taken for a route. */
function focusInPage(event: MouseEvent): void {
  const href = event.target instanceof Element && event.target.closest('a')?.getAttribute('href');
  const place = href && /^#\w/.test(href) && document.getElementById(href.slice(1));
  if (!place) return;
  event.preventDefault();
  place.tabIndex = -1;
  place.focus();
}

export function createBrowserRouter(routes: RouteObject[]): DataRouter {
  // The build puts this wherever the console reads the address bar's query.
  Object.defineProperty(window, 'pageQuery', { get: () => parsePath(location.hash.slice(1)).search ?? '' });
  document.addEventListener('click', focusInPage);
  return createHashRouter(routes);
}
