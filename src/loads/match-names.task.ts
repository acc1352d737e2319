import { matchNames } from '../model/match-names.ts';
import { defineTask } from '../pool/task.ts';

export default defineTask('match-names', (input: Parameters<typeof matchNames>): Int32Array => matchNames(...input));
