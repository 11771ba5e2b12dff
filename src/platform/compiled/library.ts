// The compiled platform's file: the fixed part as it was built, and after it the tables, which it reads from there.

/** As in native/model/tables.hpp. The library holds it too, so the last one counts. */
const MARK = '\nsmpitune-tables 1\n';

export function withTables(fixedPart: Buffer, tables: string): Buffer {
  return Buffer.concat([fixedPart, Buffer.from(MARK + tables)]);
}

/** Undefined for a library that smpitune did not put together. */
export function tablesIn(library: Buffer): string | undefined {
  const start = library.lastIndexOf(`${MARK}xml "`);
  return start < 0 ? undefined : library.subarray(start + MARK.length).toString();
}
