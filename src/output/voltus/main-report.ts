// A net's summary in the layout of Voltus's <net>.main.rpt, with more digits.
import { sum } from '../../model/arrays.ts';
import { nodeVolts } from '../../model/network.ts';
import type { DesignResult, NetResult } from '../../model/result.ts';
import { countAbove, spread } from '../../model/statistics.ts';
import { ESTIMATE_REMARK } from '../text/estimate.ts';
import { oneLine, reportWord } from '../text/inert.ts';
import { trimmed } from '../text/writer.ts';

const RULE = '='.repeat(30);
const section = (title: string, lines: string[]): string[] => ['', RULE, title, RULE, ...lines];

/** At least three decimals, as Voltus has, and as many more as the value needs. */
const setting = (volts: number): string => volts.toFixed(9).replace(/0{1,6}$/, '');

/** As in Voltus, the "IR drop" figures are node voltages, and a power net's currents are negative. */
export function mainReport(design: DesignResult, result: NetResult): string {
  const { net, dropVolts, padAmps, maxDropVolts } = result;
  const { densityRatio = new Float32Array(0) } = result;
  const isPower = net.kind === 'power';
  const volts = (value: number): string =>
    isPower || value === 0 ? `${value.toFixed(9)}V` : `${(value * 1e3).toFixed(6)}mV`;
  const amps = (value: number): string => (Number.isNaN(value) ? 'NA' : `${value.toFixed(12).replace(/\.?0+$/, '')}A`);
  const ratio = (value: number): string => (Number.isNaN(value) ? 'NA' : trimmed(value, 6));
  const triple = (values: Float64Array | Float32Array, convert = (value: number): number => value): number[] => {
    const { least, mean, most } = spread(values);
    return [least, mean, most].map(convert).sort((a, b) => a - b);
  };
  const signed = (value: number): number => (isPower ? 0 - value : value);
  const lines = [
    'POWER NET REPORT',
    `Written by pdnplan ${design.command} for ${oneLine(design.designName)}`,
    ...(design.powerIsEstimate ? [ESTIMATE_REMARK] : []),
    ...section('POWER NET', [
      `Power Net: ${reportWord(net.name)}`,
      `Voltage: ${setting(nodeVolts(net, 0))}`,
      `Threshold: ${setting(nodeVolts(net, maxDropVolts))}`,
    ]),
    ...section('POWER-GRID ATTRIBUTES', [
      `Total Resistor Elements: ${net.network.siemens.length}`,
      `Total Number of Current Taps: ${countAbove(net.loadAmps, 0)}`,
    ]),
    ...section('IR DROP ANALYSIS', [
      `Minimum, Average, Maximum IR drop: ${triple(dropVolts, (drop) => nodeVolts(net, drop))
        .map(volts)
        .join(' ')}`,
      `Total Static Current Loaded: ${amps(signed(sum(net.loadAmps)))}`,
      `Number of Violations: ${countAbove(dropVolts, maxDropVolts)}`,
      `Minimum, Average, Maximum Vsrc Current: ${triple(padAmps, signed).map(amps).join(', ')}`,
    ]),
    ...section('CURRENT DENSITY ANALYSIS', [
      `Minimum, Average, Maximum J/Jmax: ${triple(densityRatio).map(ratio).join(', ')}`,
      `Number of Violations: ${countAbove(densityRatio, 1)}`,
    ]),
  ];
  return `${lines.join('\n')}\n`;
}
