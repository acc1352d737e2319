// A task that says whether `require` loaded it.
Error.stackTraceLimit = 50;
const isRequired = /cjs\/loader/.test(new Error().stack);

export default async () => ({ value: isRequired });
