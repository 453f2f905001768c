/** Packet captures. See docs/reference/capture.md. */

export const CAPTURE_ROUTES = {} as const;
