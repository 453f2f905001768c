import type { Report } from './report.ts';

export async function benchWalls(_report: Report): Promise<void> {}
