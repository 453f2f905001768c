import type { Report } from './report.ts';

export async function benchHosts(_report: Report): Promise<void> {}
