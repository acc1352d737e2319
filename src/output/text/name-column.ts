import type { NameList } from '../../model/names.ts';
import { bytesOfNames } from '../../model/packed-names.ts';

/** A design's names, ready to be copied into millions of rows. */
export interface NameColumn {
  names: NameList;
  bytes: DataView;
  offsets: Uint32Array;
  /** 1 for a name that no format of ours needs to escape. */
  isPlain: Uint8Array;
}

const matching = (pattern: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
const PLAIN_FIRST = matching(/[\w\\]/);
const PLAIN_LATER = matching(/[\w\\/[\].$<>:|-]/);

const columns = new WeakMap<NameList, NameColumn>();

export function nameColumn(names: NameList): NameColumn {
  const known = columns.get(names);
  if (known?.isPlain.length === names.count) return known;
  const { bytes, bounds: offsets } = bytesOfNames(names);
  const isPlain = new Uint8Array(names.count);
  for (let i = 0; i < isPlain.length; i++) {
    const end = offsets[i + 1];
    let plain = end > offsets[i] ? PLAIN_FIRST[bytes[offsets[i]]] : 0;
    for (let at = offsets[i] + 1; at < end; at++) plain &= PLAIN_LATER[bytes[at]];
    isPlain[i] = plain;
  }
  const column = { names, bytes: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offsets, isPlain };
  columns.set(names, column);
  return column;
}
