import { rule } from './rule.js';

/** As much of an ESLint plugin's type as a flat config needs, so that these types need none of ESLint's. */
type Plugin = {
  readonly meta: { readonly name: string };
  readonly rules: { readonly check: { create(context: never): Record<string, () => void> } };
};

/**
 * An ESLint plugin with the one rule `sqlweave/check`. It needs typescript-eslint's parser, with type information.
 *
 * @example
 * export default [{ plugins: { sqlweave }, rules: { 'sqlweave/check': 'error' } }];
 */
const plugin: Plugin = { meta: { name: 'sqlweave' }, rules: { check: rule } };

export default plugin;
