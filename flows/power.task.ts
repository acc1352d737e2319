// Reads a power file while another thread reads the DEF.

import { readPower } from '../parsers/power/index.ts';
import { decodedSource } from '../parsers/text/decode.ts';
import { defineTask, recorded } from '../src/pool/task.ts';
import { openInput } from './io/input.ts';

export default defineTask('power', (path: string) =>
  recorded((warn) => {
    const input = openInput(path);
    try {
      return readPower(decodedSource(input), warn);
    } finally {
      input.close();
    }
  }),
);
