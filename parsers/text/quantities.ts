// The units that a header or a cell may name.

export interface Quantity {
  /** The unit of a bare number, for messages. */
  unit: string;
  /** By the spelling that `unitKey` gives: how many of `unit` each one is. */
  scales: ReadonlyMap<string, number>;
  /** What to add after scaling. */
  offsets?: ReadonlyMap<string, number>;
}

const PREFIXES: [string, string, number][] = [
  ['', '', 1],
  ['k', 'kilo', 1e3],
  ['m', 'milli', 1e-3],
  ['u', 'micro', 1e-6],
  ['n', 'nano', 1e-9],
  ['p', 'pico', 1e-12],
  ['f', 'femto', 1e-15],
];

/** Case is ignored, since headers get capitalised and nothing on a chip is measured in megawatts or megohms. */
function prefixed(symbol: string, word: string, tails = ['']): Map<string, number> {
  const spellings = (short: string, long: string): string[] => [
    short + symbol,
    long + word,
    `${long}${word}s`,
    `${short}${word}`,
    `${short}${word}s`,
  ];
  return new Map(
    PREFIXES.flatMap(([short, long, scale]) =>
      spellings(short, long).flatMap((spelling) => tails.map((tail): [string, number] => [spelling + tail, scale])),
    ),
  );
}

export const WATTS: Quantity = { unit: 'W', scales: prefixed('w', 'watt') };
export const VOLTS: Quantity = { unit: 'V', scales: prefixed('v', 'volt') };
export const AMPS: Quantity = { unit: 'A', scales: prefixed('a', 'amp') };
export const SECONDS: Quantity = { unit: 's', scales: prefixed('s', 'second') };
export const FARADS: Quantity = { unit: 'F', scales: prefixed('f', 'farad') };
export const OHMS: Quantity = { unit: 'ohm', scales: prefixed('ohm', 'ohm') };
export const LAYER_OHMS: Quantity = {
  unit: 'ohm',
  scales: prefixed('ohm', 'ohm', ['', '/sq', '/square', '/□', '/cut']),
};
export const MICRONS: Quantity = {
  unit: 'um',
  scales: new Map(
    Object.entries({ um: 1, micron: 1, microns: 1, nm: 1e-3, mm: 1e3, cm: 1e4, m: 1e6, mil: 25.4, mils: 25.4 }),
  ),
};

const CELSIUS = ['c', 'degc', 'celsius'];
export const KELVIN: Quantity = {
  unit: 'K',
  scales: new Map(['k', 'kelvin', ...CELSIUS].map((key) => [key, 1])),
  offsets: new Map(CELSIUS.map((key) => [key, 273.15])),
};

/** Unicode's tables take milliseconds to load, and most text needs none. */
export const isAscii = (text: string): boolean => !/[\u0080-\uffff]/.test(text);
export const compatible = (text: string): string => (isAscii(text) ? text : text.normalize('NFKC'));

/** One spelling for the many of a unit: `µm`, `μm` and `UM` are `um`, and `mΩ` is `mohm`. */
export function unitKey(unit: string): string {
  return compatible(unit).toLowerCase().replace(/μ/g, 'u').replace(/ω/g, 'ohm').replace(/[\s°]/g, '');
}

export function hasUnit(quantity: Quantity, unit: string): boolean {
  return quantity.scales.has(unitKey(unit));
}

/** NaN if the quantity has no such unit. */
export function convert(value: number, unit: string, quantity: Quantity): number {
  return convertByKey(value, unitKey(unit), quantity);
}

export function convertByKey(value: number, key: string, quantity: Quantity): number {
  return value * (quantity.scales.get(key) ?? Number.NaN) + (quantity.offsets?.get(key) ?? 0);
}
