import type { Report } from './report.ts';

export async function benchMap(_report: Report): Promise<void> {}
