import { z } from 'zod';

/** 16 lower-case hexadecimal digits. */
export const dpid = z.string();
/** A 64-bit value, in decimal. */
export const counter = z.string();
/** Milliseconds since 1970. */
export const time = z.number();
/** Bits or packets a second, between the last two readings. */
export const rate = z.number();

export const traffic = { packets: counter, bytes: counter, packetRate: rate, bitRate: rate };

/** The body of every answer that is not 2xx. */
export const problemSchema = z.object({ error: z.string() });
