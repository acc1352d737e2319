import { defineTask } from '../../../pool/task.ts';
import { type TileModel, type TileSpec, tileModel } from './tile-macromodel.ts';

export default defineTask('tile', (specs: TileSpec[]): TileModel[] => specs.map(tileModel));
