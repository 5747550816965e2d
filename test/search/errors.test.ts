import { SqlweaveError } from 'sqlweave';
import { SearchError } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { refusalOf } from './catalog.js';
import { errorOf, search } from './request/rig.js';

const input = 'nmae=a&id=hunter2&price[lte]=1,5&limit=0x1';

test('a refusal is one SqlweaveError that lists every fault, and holds no value', () => {
  const error = errorOf(input);
  expect(error).toBeInstanceOf(SqlweaveError);
  expect(error).toMatchObject({ name: 'SearchError', code: 'INVALID_REQUEST', status: 400 });
  expect(error.issues.map(({ path }) => path).sort()).toEqual(['id', 'limit', 'nmae', 'price[lte]']);
  expect(error.message + JSON.stringify(error)).not.toContain('hunter2');
});

test('SearchError does not claim other errors', () => {
  expect(new SqlweaveError('INVALID_VALUE', 'x')).not.toBeInstanceOf(SearchError);
});

test('a refusal gives problem details, as JSON and as a Response', async () => {
  const error = errorOf(input);
  const problem: unknown = JSON.parse(JSON.stringify(error));
  expect(problem).toMatchObject({
    status: 400,
    title: expect.any(String),
    detail: expect.any(String),
    issues: error.issues,
  });
  const response = error.getResponse();
  expect([response.status, response.headers.get('content-type')]).toEqual([400, 'application/problem+json']);
  expect(await response.json()).toEqual(problem);
});

test('a key is shown without control characters', async () => {
  expect((await refusalOf(() => search.parse({ 'a\n\ud800b': 1 }))).issues[0]?.path).toBe('a\ufffd\ufffdb');
});

test('each fault is listed once, and at most 100 are', async () => {
  const pathsOf = async (input: string) => (await refusalOf(() => search.parse(input))).issues.map(({ path }) => path);
  expect(await pathsOf('id=x&id=y&id=99999999999999999999&id[gt]=x')).toEqual(['id', 'id', 'id[gt]']);
  expect(await pathsOf(Array.from({ length: 150 }, (_, n) => `k${n}=1`).join('&'))).toHaveLength(100);
});

test('a refusal is a problem of RFC 9457, and known to another copy of the package', async () => {
  const error = await refusalOf(() => search.parse('id=x&limit=x'));
  expect(error.toJSON()).toEqual({
    type: 'about:blank',
    title: 'Bad Request',
    status: 400,
    detail: error.message,
    issues: error.issues,
  });
  expect(error.message).toBe(error.issues.map(({ path, message }) => `${path}: ${message}`).join(' '));
  expect({ [Symbol.for('sqlweave.error.SearchError')]: true }).toBeInstanceOf(SearchError);
});
