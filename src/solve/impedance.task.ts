import { defineTask } from '../pool/task.ts';
import { Factor, type SharedFactor } from './direct.ts';

export interface ImpedanceColumns {
  factor: SharedFactor;
  rows: Int32Array;
  columns: Int32Array;
  into: Float64Array;
}

export default defineTask('impedance', ({ factor, rows, columns, into }: ImpedanceColumns): void =>
  new Factor(factor).impedance(rows, columns, into),
);
