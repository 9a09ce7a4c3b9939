// The tables that series.py packed, and the references to them.

async function unpack({ shape, kind, bytes }) {
  const packed = Uint8Array.from(atob(bytes), (character) => character.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const Values = { f8: Float64Array, f4: Float32Array, u2: Uint16Array }[kind];
  return { shape, values: new Values(await new Response(stream).arrayBuffer()) };
}

const tables = new Map(
  await Promise.all(Object.entries(page.tables).map(async ([name, table]) => [name, await unpack(table)])),
);

function rowOf(name, solution, row) {
  const { shape: [solutions, rows, columns], values } = tables.get(name);
  const start = ((solutions > 1 ? solution : 0) * rows + row) * columns;
  return values.subarray(start, start + columns);
}

function columnOf({ table, column }, solution) {
  const { shape: [solutions, rows, columns], values } = tables.get(table);
  const start = (solutions > 1 ? solution : 0) * rows * columns + column;
  return Array.from({ length: rows }, (_, row) => values[start + row * columns]);
}

// A copy of `value` with its references filled in. One that names no column takes `column`, or else all of them.
function bind(value, solution, column) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => bind(item, solution, column));
  if ("words" in value) return page.words[value.words][solution];
  if ("table" in value) {
    const one = (chosen) => columnOf({ table: value.table, column: chosen }, solution);
    const named = value.column ?? column;
    return named === undefined ? range(0, tables.get(value.table).shape[2]).map(one) : one(named);
  }
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, bind(item, solution, column)]));
}

function range(from, to, step = 1) {
  return Array.from({ length: Math.ceil((to - from) / step) }, (_, index) => from + index * step);
}
