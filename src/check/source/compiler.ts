import type TS from 'typescript';

/** The project's own compiler. Its numbers for kinds and flags differ between versions, so none is used before it is set. */
export let ts: typeof TS;

export function useCompiler(compiler: typeof TS): void {
  ts = compiler;
}
