import type { Routine } from '../../catalog/internal.js';
import { asWritten } from '../printed-sql.js';
import type { Draft } from '../steps.js';
import type { Kind } from './kind.js';

const STANDARD_BODY = /\n(?:BEGIN ATOMIC\n|RETURN )[^]*/;

const define = ({ definition, body }: Routine): Draft[] => [{ sql: body === '' ? asWritten(definition) : definition }];
const named = ({ kind, sql }: Routine): string =>
  `${kind.toUpperCase()} ${kind === 'aggregate' ? sql.replace(/\(\)$/, '(*)') : sql}`;

export const routine: Kind<Routine> = {
  create: define,
  drop: (each) => [{ sql: `DROP ${named(each)}` }],
  canAlter: (from, to, { same }) =>
    to.kind === 'aggregate'
      ? same(from.definition, to.definition)
      : same(from.signature, to.signature) && from.defaults <= to.defaults,
  alter: (from, to, { same }) => (same(from.definition, to.definition) ? [] : define(to)),
  target: named,
  granted: ({ kind, sql }) => ['ROUTINE', `${kind === 'procedure' ? 'PROCEDURE' : 'FUNCTION'} ${sql}`],
  stub: ({ definition, body }) =>
    body === '' && STANDARD_BODY.test(definition) ? definition.replace(STANDARD_BODY, "\nAS ''") : undefined,
  fill: define,
};
