// A plan on two threads against one, beside what the machine gives two processes that share nothing.
import { resolve } from 'node:path';
import { fastest, reference, runPdnplan, runProcess, type Suite, table } from './harness.ts';

const ROUNDS = 2;

export default {
  about: 'planning on two threads against one; words are ibmpg1, ibmpg2 or both',
  run(words: string[]): void {
    const columns = ['case', '1 thread, s', '2 threads, s', 'times faster', 'two processes at once, s', 'their gain'];
    const row = table('Planning on two threads', columns);
    for (const name of words.length > 0 ? words : ['ibmpg1']) {
      const design = ['--spice', reference(`ibm/${name}.spice.gz`), '--net', 'VDD', '--pad-resistance', 0.25];
      const plan = ['plan', ...design, '--candidates', reference(`ibm/${name}.candidates.csv`), '--max-drop', 0.2];
      const alone = [process.execPath, resolve('bin/pdnplan.js'), ...plan, '--threads', 1];
      const rounds = Array.from({ length: ROUNDS }, () => [
        runPdnplan([...plan, '--threads', 1]),
        runPdnplan([...plan, '--threads', 2]),
        runProcess('sh', ['-c', '"$@" & "$@" && wait $!', 'sh', ...alone]),
      ]);
      const [one, two, pair] = [0, 1, 2].map((kind) => fastest(rounds.map((round) => round[kind])).seconds);
      row(name, one, two, one / two, pair, (2 * one) / pair);
    }
  },
} satisfies Suite;
