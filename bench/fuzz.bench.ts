import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Fuzzer } from './fuzz/fuzzer.ts';
import { samplesByParser } from './fuzz/targets.ts';
import { measure, type Suite, table, workFolder } from './harness.ts';

/** A run is measured in CPU time, so that a busy machine makes it longer and not weaker. */
function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export default {
  about: 'mutated files through each parser: fuzz [CPU_SECONDS [SEED [PARSER...]]]',
  async run([seconds = '10', seed = '1', ...names]: string[]): Promise<void> {
    const row = table('Fuzzing', ['parser', 'CPU seconds', 'files', 'accepted', 'faults']);
    for (const [parser, samples] of samplesByParser()) {
      if (names.length > 0 && !names.includes(parser)) continue;
      const fuzzer = new Fuzzer(samples, Number(seed));
      const end = cpuSeconds() + Number(seconds);
      let saved = 0;
      const time = await measure(() => {
        while (cpuSeconds() < end) {
          fuzzer.run(100);
          for (const { what, file, text } of [...fuzzer.faults.values()].slice(saved)) {
            const path = join(workFolder('fuzz'), `${parser}-${seed}-${++saved}-${basename(file)}`);
            writeFileSync(path, text, 'latin1');
            console.error(`${path}: ${what}`);
            process.exitCode = 1;
          }
        }
      });
      row(parser, Math.round(time.cpuSeconds), fuzzer.executions, fuzzer.accepted, saved);
    }
  },
} satisfies Suite;
