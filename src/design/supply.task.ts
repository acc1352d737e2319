// One net of a layout, from its metal to its network and its loads in each scenario.

import { type ExtractionRequest, extractNet } from '../extract/index.ts';
import type { LoadedNet } from '../extract/supplied-net.ts';
import { type Conditions, loadedNet } from '../extract/supply.ts';
import type { Net } from '../model/layout.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import { defineTask, type Recorded, recorded } from '../pool/task.ts';

export interface SupplyInput {
  physical: PhysicalDesign;
  net: Net;
  request: Omit<ExtractionRequest, 'warn'>;
  scenarios: Conditions[];
}

export interface SupplyOutput {
  /** None if nothing feeds the net. */
  scenarios: LoadedNet[];
  /** For each source, the index of its entry in the request or -1, since an entry is known by its identity. */
  entryOfSource: number[];
}

export default defineTask(
  'supply',
  ({ physical, net, request, scenarios }: SupplyInput): Recorded<SupplyOutput> =>
    recorded((warn) => {
      const extraction = extractNet(physical, net, { ...request, warn });
      const { sources } = extraction;
      const indexOf = new Map(request.entries.map((entry, index) => [entry, index]));
      return {
        scenarios: sources.length === 0 ? [] : scenarios.map((conditions) => loadedNet(extraction, conditions)),
        entryOfSource: sources.map(({ entry }) => (entry && indexOf.get(entry)) ?? -1),
      };
    }),
);
