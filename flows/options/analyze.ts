import { COMMON_OPTIONS, REPORT_OPTIONS } from './common.ts';
import type { CommandDeclaration, CommandOptions, CommandSettings } from './declare.ts';
import { DESIGN_OPTIONS, ELECTRICAL_OPTIONS, NETS, OPTIONAL_MAX_DROP, SCENARIOS, SOURCE_OPTIONS } from './design.ts';
import { EXECUTOR_OPTIONS } from './executor.ts';
import { LOAD_OPTIONS } from './loads.ts';
import { PACKAGE_RULE_OPTIONS } from './package-rules.ts';
import { RELIABILITY_OPTIONS } from './reliability.ts';
import { MAX_EFFECTIVE_DROP } from './supplies.ts';

export const ANALYZE = {
  name: 'analyze',
  describe: 'Find the static IR drop with the pads as they are',
  groups: {
    Design: { ...DESIGN_OPTIONS, ...ELECTRICAL_OPTIONS, nets: NETS },
    Power: { ...LOAD_OPTIONS, scenarios: { ...SCENARIOS, keys: { ...SCENARIOS.keys, maxDrop: OPTIONAL_MAX_DROP } } },
    Sources: SOURCE_OPTIONS,
    Limits: { maxDrop: OPTIONAL_MAX_DROP, maxEffectiveDrop: MAX_EFFECTIVE_DROP, ...RELIABILITY_OPTIONS },
    'Package rules': PACKAGE_RULE_OPTIONS,
    Farm: {
      ...EXECUTOR_OPTIONS,
      domain: {
        type: 'string',
        describe: 'Solve only this power net and the grounds of its cells; all else is read and audited as usual',
      },
    },
    Output: { ...COMMON_OPTIONS, ...REPORT_OPTIONS },
  },
  examples: [
    [
      '--lef tech.lef --def chip.def --voltage 1.1 --power power.csv --out out',
      'Every supply net, fed at its DEF pins',
    ],
    [
      '--lef tech.lef --def chip.def --net VDD --voltage 1.1 --total-power 300mW --pads vdd.pp --max-drop 3%',
      'A pass or fail for make',
    ],
    ['--spice grid.sp --write-nodes --out out', "Every node's voltage in a netlist"],
  ],
} as const satisfies CommandDeclaration;

export type AnalyzeOptions = CommandOptions<typeof ANALYZE>;
export type AnalyzeSettings = CommandSettings<typeof ANALYZE>;
