import { and, compile, join, optional, orderBy, sql, where } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { codeOf, expectRefusal, untyped } from '../support.js';

describe('an object that holds a fragment as its name', () => {
  const table = untyped({ [Symbol.for('sqlweave.name')]: sql.id('app', 'users'), text: 'a column', values: 'another' });

  test.each([
    ['from "app"."users"', () => sql`from ${table}`],
    ['"app"."users", "t"', () => join([table, sql.id('t')])],
    ['ORDER BY "app"."users"', () => orderBy(table)],
  ])('is spliced into %s', (text, build) => {
    expect(compile(build())).toEqual({ text, values: [] });
  });

  test('is refused if it holds anything else', () => {
    expect(codeOf(() => sql`from ${untyped({ [Symbol.for('sqlweave.name')]: 'users' })}`)).toBe('INVALID_VALUE');
  });
});

describe('absence', () => {
  test('a template of only absent fragments and whitespace is absent', () => {
    expect(where(sql` ${sql.empty} ${and()} `).text).toBe('');
  });

  test.each([1, undefined])('optional(%s) in a template is refused', (value) => {
    expect(codeOf(() => sql`id = ${untyped(optional(value))}`)).toBe('INVALID_VALUE');
  });
});

test('undefined in a template is refused, by its place', () => {
  const build = () => sql`a ${1} b ${untyped(undefined)} c`;
  expectRefusal(build, 'UNDEFINED_VALUE', /interpolation 2/i, 'a ${…} b ${…} c', 'null', 'optional()');
});
