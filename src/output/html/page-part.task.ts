// The parts of the page that take a pass over a whole net or over all the instances.

import { defineTask } from '../../pool/task.ts';
import { layerViews } from './layer-views.ts';
import { netPaths, searchedCells } from './search-index.ts';

const MAKERS = { layerViews, netPaths, searchedCells };

export type Makers = typeof MAKERS;

export default defineTask('page-part', ({ maker, input }: { maker: keyof Makers; input: unknown }): unknown =>
  MAKERS[maker](input as never),
);
