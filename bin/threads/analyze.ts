// The working thread for `analyze` alone: one script with its whole flow, which start.ts loads as bytecode.
import { analyze } from '../../flows/analyze.ts';
import { analyzeCommand } from '../commands/analyze.ts';
import { serve } from '../runner.ts';

serve([{ ...analyzeCommand, run: analyze }]);
