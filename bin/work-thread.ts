// The work runs on a thread of its own. This one then answers a signal at once, however long a solve takes; the heap may
// grow with no Node flag; and running out of it is a message and not a crash.
import { createRequire } from 'node:module';
import { constants, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Summary } from '../flows/context.ts';
import { PdnError } from '../src/model/errors.ts';
import { removeStaging } from '../src/pool/staging.ts';
import { Gate } from './gate.ts';
import type { Order, Report } from './runner.ts';
import type { Terminal } from './terminal.ts';

/** How long a run has to stop by itself after a signal. With cluster jobs to cancel it gets longer. */
const GRACE_MS = { local: 300, cluster: 10_000 };

/** After a restart, one Ctrl-C arrives twice: from the terminal, and passed on by the parent. */
const ECHO_MS = 100;

export class WorkThread {
  private readonly worker: Worker;
  private readonly crashed: Promise<never>;
  private readonly gateMemory = new SharedArrayBuffer(4);

  constructor(likelyCommand: string | undefined) {
    const root = dirname(createRequire(import.meta.url).resolve('#package'));
    this.worker = new Worker(join(root, 'dist', 'work-thread.js'), {
      workerData: { likelyCommand, gateMemory: this.gateMemory },
      resourceLimits: {
        maxOldGenerationSizeMb: Math.floor(totalmem() / 2 ** 20),
        maxYoungGenerationSizeMb: 96,
        stackSizeMb: 8,
      },
    });
    this.crashed = new Promise((_, reject) => this.worker.on('error', reject));
    this.crashed.catch(() => {});
  }

  async run(command: string, options: Record<string, unknown>, terminal: Terminal): Promise<Summary> {
    const cleanUp = (): void => {
      if (typeof options.out === 'string') removeStaging(options.out);
    };
    let stop: (() => never) | undefined;
    let signalledMs = 0;
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
      process.on(signal, () => {
        if (!new Gate(this.gateMemory).claim('stop')) return;
        if (stop && performance.now() - signalledMs < ECHO_MS) return;
        stop?.();
        signalledMs = performance.now();
        stop = (): never => {
          cleanUp();
          terminal.error(
            new PdnError({ code: 106, text: `stopped by ${signal}`, mend: 'Earlier results are as they were' }, 2),
          );
          // Dying of the signal itself tells make and the shell to stop too.
          process.removeAllListeners(signal);
          process.kill(process.pid, signal);
          process.exit(128 + constants.signals[signal]);
        };
        this.send({ kind: 'abort' });
        setTimeout(stop, options.executor === 'slurm' ? GRACE_MS.cluster : GRACE_MS.local);
      });
    }
    const finished = new Promise<Summary>((resolve, reject) => {
      this.worker.on('message', (report: Report) => {
        if (report.kind === 'warn') terminal.warn(report.message);
        else if (report.kind === 'note') terminal.note(report.text);
        else if (report.kind === 'progress') terminal.progress(report.stage, report.fraction);
        else if (report.kind === 'done') resolve(report.summary);
        else reject(new PdnError(report.message, report.exitStatus));
      });
      this.worker.on('exit', (code) => reject(new Error(`the working thread ended with status ${code}`)));
    });
    this.send({ kind: 'run', command, options });
    try {
      return await Promise.race([finished, this.crashed]);
    } catch (error) {
      stop?.();
      cleanUp();
      throw error;
    }
  }

  release(): void {
    this.worker.removeAllListeners('message');
    this.worker.unref();
  }

  private send(order: Order): void {
    this.worker.postMessage(order);
  }
}
