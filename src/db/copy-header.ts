import { refusal } from '../core/internal.js';
import { matchColumns, meaningsOf } from './copy-columns.js';
import { MAX_LINE, peek, startingWith } from './copy-source.js';
import type { Bytes } from './copy-source.js';
import type { CopyOptions } from './types.js';

export interface Header {
  readonly columns: readonly string[];
  readonly delimiter: string;
  /** The lines up to the header's end. */
  readonly lines: number;
  /** Its writer puts every cell in quotes, and so an empty one too. */
  readonly quotesAll: boolean;
  /** What follows it. */
  readonly rows: Bytes;
}

const DELIMITERS = [',', ';', '\t'];
/** Blank lines, Excel's `sep=;`, and then the header, in which a quoted name may hold a line break. */
const HEADER = /^((?:[ \t]*(?:\r\n?|\n))*)(?:sep=(.)(?:\r\n?|\n))?((?:[^"\r\n]|"[^"]*")*)(?:\r\n?|\n|$)/;
/** Its end is a line break outside quotes. */
const WHOLE_ROW = /^[\r\n]*(?:[^"\r\n]|"[^"]*")+[\r\n]/;

/** Finds the delimiter, and the column that each heading means. @throws `INVALID_VALUE` */
export async function readHeader(bytes: Bytes, columns: readonly string[], options: CopyOptions): Promise<Header> {
  const matchIn = (start: Buffer): RegExpExecArray | null => HEADER.exec(start.toString('latin1', 0, MAX_LINE));
  const rowAfter = (read: Buffer): string =>
    read.toString('latin1', matchIn(read)?.[0].length ?? read.length, MAX_LINE);
  // The first row shows how the file was written.
  const start = await peek(bytes, (read) => read.length >= MAX_LINE || WHOLE_ROW.test(rowAfter(read)));
  const [whole = '', , told, line = ''] = matchIn(start) ?? [];
  const lines = whole.replace(/(?:\r\n?|\n)$/, '').split(/\r\n?|\n/).length;
  const place = `Line ${lines} of copyFrom()`;
  if (line.includes('\0'))
    throw refusal(
      'INVALID_VALUE',
      place,
      'it has NUL bytes, as a workbook or UTF-16 with no BOM does. Save it as CSV, in UTF-8.',
    );
  if (line.trim() === '' || whole.length >= MAX_LINE)
    throw refusal(
      'INVALID_VALUE',
      place,
      'there is no header, or a quote in it never closes. Start the file with the names of its columns.',
    );

  const text = decode(Buffer.from(line, 'latin1'), options.encoding);
  const given = options.delimiter ?? told;
  const candidates = given === undefined ? (options.format === 'text' ? ['\t'] : DELIMITERS) : [given];
  const scoreOf = (delimiter: string): number => {
    const headings = headingsOf(text, delimiter);
    return headings.filter((each) => meaningsOf(each, columns).length > 0).length + headings.length / (text.length + 2);
  };
  const delimiter = candidates.reduce((best, each) => (scoreOf(each) > scoreOf(best) ? each : best));
  const [row = ''] = /^(?:[^"\r\n]|"[^"]*")*/.exec(rowAfter(start)) ?? [];
  const isEveryCell = (test: (cell: string, index: number) => boolean): boolean =>
    [line, row].every((each) => cellsOf(each, delimiter).length > 1 && cellsOf(each, delimiter).every(test));
  if (isEveryCell((cell, index) => index === 0 || cell.startsWith(' '))) {
    const problem =
      'a space follows each delimiter, and would be stored with the text. Save the file without those spaces.';
    throw refusal('INVALID_VALUE', `Line ${lines + 1} of copyFrom()`, problem);
  }
  return {
    quotesAll: isEveryCell((cell) => cell.startsWith('"')),
    columns: matchColumns(headingsOf(text, delimiter), columns, place),
    delimiter,
    lines,
    rows: startingWith(start.subarray(whole.length), bytes),
  };
}

/** With their quotes. */
function cellsOf(line: string, delimiter: string): string[] {
  const cells = [''];
  for (const [piece] of line.matchAll(/"[^"]*"|[^]/g)) {
    if (piece === delimiter) cells.push('');
    else cells[cells.length - 1] += piece;
  }
  return cells;
}

function headingsOf(line: string, delimiter: string): string[] {
  return cellsOf(line, delimiter).map((cell) =>
    cell.replace(/"((?:[^"]|"")*)"/g, (_, inner: string) => inner.replaceAll('""', '"')),
  );
}

/** `encoding` is the server's name for it, such as `WIN1252`. */
function decode(bytes: Buffer, encoding = 'utf8'): string {
  try {
    return new TextDecoder(encoding.replace(/^win(?=\d)/i, 'windows-').replaceAll('_', '-')).decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}
