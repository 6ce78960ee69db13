// Sections as CSV. Measurements stay the text that was typed until they are needed as numbers.
const MEASURES = ["width_m", "depth_m", "velocity_ms", "head_m"];
const COLUMNS = ["river", "section", "map_x", "map_y", ...MEASURES];
const startsFormula = new RegExp(release.formulaStart);

function toNumber(text) {
  const plain = String(text ?? "").trim().replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

function toCsv(sections) {
  const text = (value) => `"${(startsFormula.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
  const cell = (section, column, index) =>
    index > 1 && Number.isFinite(toNumber(section[column])) ? toNumber(section[column]) : text(String(section[column] ?? ""));
  const rows = sections.map((section) => COLUMNS.map((column, index) => cell(section, column, index)));
  return "\ufeff" + [COLUMNS, ...rows].map((row) => row.join(",") + "\r\n").join("");
}

function decode(bytes) {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1251").decode(bytes);
  }
}

function splitRows(text, delimiter) {
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${delimiter}\\r\\n]*))(${delimiter}|\\r\\n?|\\n|$)`, "g");
  const rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(cell)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (end !== delimiter) rows.push([]);
  }
  return rows.filter((row) => row.some(Boolean));
}

function fromCsv(bytes, river) {
  const text = decode(bytes);
  const names = (row) => row.map((cell) => cell.toLowerCase().replace(/^name$/, "section"));
  const isHeader = (row) => MEASURES.every((column) => names(row).includes(column));
  const rows = [",", ";", "\t"].map((delimiter) => splitRows(text, delimiter)).find((all) => all.some(isHeader));
  if (!rows) throw new Error(fill("noHeader", { columns: MEASURES.join(", ") }));
  const start = rows.findIndex(isHeader);
  const header = names(rows[start]);
  return rows.slice(start + 1).map((row, index) => {
    if (row.slice(header.length).some(Boolean)) {
      throw new Error(fill("longRow", { row: index + 1 }));
    }
    const cell = (column) => {
      const value = row[header.indexOf(column)] ?? "";
      return value.startsWith("'") && startsFormula.test(value.slice(1)) ? value.slice(1) : value;
    };
    return { ...Object.fromEntries(COLUMNS.map((column) => [column, cell(column)])), river: cell("river") || river };
  });
}
