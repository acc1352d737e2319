// Gathers the page's large parts, so that they can be made side by side.

import type { Pool } from '../../pool/pool.ts';
import partTask, { type Makers } from './page-part.task.ts';

export class PageParts {
  private readonly orders: { maker: keyof Makers; input: unknown }[] = [];
  private readonly receivers: ((part: never) => void)[] = [];

  /** `receive` is called by `make`, in the order of these calls. */
  order<Maker extends keyof Makers>(
    maker: Maker,
    input: Parameters<Makers[Maker]>[0],
    receive: (part: ReturnType<Makers[Maker]>) => void,
  ): void {
    this.orders.push({ maker, input });
    this.receivers.push(receive);
  }

  async make(pool: Pool, nodeCount: number): Promise<void> {
    const parts = await pool.share(partTask, this.orders, nodeCount);
    for (const [index, receive] of this.receivers.entries()) receive(parts[index] as never);
  }
}
