import { z } from 'zod';

/** A schema is a model too. It needs no `z.coerce`, since text is converted before it runs. */
export const OrderSearch = z.object({
  sku: z
    .array(z.string())
    .optional()
    .meta({ 'x-separator': ',', description: 'Only return orders that contain one of these items.' }),
  placed: z.object({ gte: z.date(), lt: z.date() }).partial().default({}),
  giftWrap: z.boolean().optional(),
});

export type OrderSearch = z.infer<typeof OrderSearch>;
