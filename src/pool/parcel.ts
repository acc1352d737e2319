// The model's data in a form that crosses between threads whole and cheaply. Cloning would copy each large array twice,
// and strip each object of its class.

import { FloatList, IntList, type NumberArray, toShared } from '../model/arrays.ts';
import { NameTable } from '../model/names.ts';
import { PackedNames } from '../model/packed-names.ts';

/** It must hold no function, and of classes only maps, sets and `CLASSES`. */
export interface Parcel<T> {
  contents: unknown;
  /** Never set; it carries the type. */
  of?: T;
}

const CLASSES = [NameTable, PackedNames, IntList, FloatList];

/** Smaller arrays are cloned. */
const LEAST_SHARED_BYTES = 1 << 16;

/** An object of one of `CLASSES`, or with -1 a `Buffer`. */
interface Boxed {
  boxedClass: number;
  fields: object;
}

type Convert = (value: unknown) => unknown;

/** An array that is not yet in shared memory is copied there, so large ones are best made there. */
export function packed<T>(value: T): Parcel<T> {
  const contents = converted(value, (object, convert): object | undefined => {
    if (ArrayBuffer.isView(object)) {
      const { buffer, byteOffset, byteLength } = object;
      const array = Buffer.isBuffer(object) ? new Uint8Array(buffer, byteOffset, byteLength) : (object as NumberArray);
      const fields = buffer.byteLength < LEAST_SHARED_BYTES ? array : toShared(array);
      return array === object ? fields : ({ boxedClass: -1, fields } satisfies Boxed);
    }
    const boxedClass = CLASSES.indexOf(Object.getPrototypeOf(object)?.constructor);
    return boxedClass < 0 ? undefined : ({ boxedClass, fields: convert({ ...object }) as object } satisfies Boxed);
  });
  return { contents };
}

export function unpacked<T>({ contents }: Parcel<T>): T {
  return converted(contents, (object, convert): object | undefined => {
    if (!('boxedClass' in object)) return undefined;
    const { boxedClass, fields } = object as Boxed;
    if (boxedClass >= 0) return Object.assign(new CLASSES[boxedClass](), convert(fields));
    const { buffer, byteOffset, byteLength } = fields as Uint8Array;
    return Buffer.from(buffer, byteOffset, byteLength);
  }) as T;
}

/**
 * `root` with each object replaced for which `replace` gives another. What holds no such object is not copied, and what
 * is held twice stays one object.
 */
function converted(root: unknown, replace: (object: object, convert: Convert) => object | undefined): unknown {
  const changed = new Map<object, object>();
  const convert: Convert = (value) => {
    if (typeof value !== 'object' || value === null) return value;
    const result = changed.get(value) ?? replace(value, convert) ?? withMembers(value, convert);
    if (result !== value) changed.set(value, result);
    return result;
  };
  return convert(root);
}

function withMembers(object: object, convert: Convert): object {
  if (Array.isArray(object)) {
    const members = object.map(convert);
    return members.some((member, at) => !Object.is(member, object[at])) ? members : object;
  }
  if (object instanceof Map) {
    const entries = [...object];
    const others = withMembers(entries, convert);
    return others === entries ? object : new Map(others as typeof entries);
  }
  if (Object.getPrototypeOf(object) !== Object.prototype) return object;
  let result = object as Record<string, unknown>;
  for (const key in object) {
    const member = convert(result[key]);
    if (Object.is(member, result[key])) continue;
    if (result === object) result = { ...object };
    result[key] = member;
  }
  return result;
}
