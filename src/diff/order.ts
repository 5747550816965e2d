import type { SchemaObject } from '../catalog/internal.js';
import { compareObjects } from './kinds/index.js';

// Puts objects in an order in which they can be made. Backwards, it is one in which they can be dropped.

/** What an object should follow. In a circle, the weakest wish is given up. */
export interface Wish {
  readonly id: string;
  readonly strength: number;
}

export const STRENGTH = { mention: 0, inlineConstraint: 1, inlinePart: 2, sequel: 3, inlineColumn: 4, need: 5 };

export interface Rules {
  /** Beside its needs. */
  wishesOf(object: SchemaObject): Wish[];
  /** Whether its parent's statement may cover it. */
  isInline(part: SchemaObject): boolean;
  hasStub(object: SchemaObject): boolean;
}

export interface Placed {
  readonly object: SchemaObject;
  /** Those that its statement covers. */
  readonly parts: readonly SchemaObject[];
  /** In a circle that can't be broken otherwise, an object comes twice: first empty, and then filled. */
  readonly phase: 'whole' | 'stub' | 'fill';
}

interface Node {
  readonly object: SchemaObject;
  phase: Placed['phase'];
  edges: Edge[];
  readonly inline: Node[];
  stub?: Node;
  /** How many of its edges were followed. */
  next: number;
  state: 'new' | 'open' | 'done';
}

interface Edge {
  node: Node;
  readonly strength: number;
}

export function inOrder(objects: readonly SchemaObject[], rules: Rules): Placed[] {
  const nodes = graphOf(objects, rules);
  const placed: Placed[] = [];
  for (const root of nodes) {
    // A stack of our own, since a chain of foreign keys may be thousands long.
    const path = [root];
    for (let node = path.at(-1); node; node = path.at(-1)) {
      const edge = node.state === 'done' ? undefined : node.edges[node.next];
      if (node.state === 'new') node.state = 'open';
      if (edge === undefined) {
        if (node.state !== 'done') placed.push(place(node));
        path.pop();
      } else if (edge.node.state === 'done') node.next++;
      else if (edge.node.state === 'new') path.push(edge.node);
      else breakCircle(path, path.indexOf(edge.node), rules);
    }
  }
  return placed;
}

function graphOf(objects: readonly SchemaObject[], rules: Rules): Node[] {
  const nodes = objects
    .toSorted(compareObjects)
    .map((object): Node => ({ object, phase: 'whole', edges: [], inline: [], next: 0, state: 'new' }));
  const byId = new Map(nodes.map((node) => [node.object.id, node]));
  for (const node of nodes) {
    const wishes = [
      ...node.object.needs.map((id) => ({ id, strength: STRENGTH.need })),
      ...rules.wishesOf(node.object),
    ];
    node.edges = wishes.flatMap(({ id, strength }) => (byId.has(id) ? { node: byId.get(id) as Node, strength } : []));
  }
  const hostOf = ({ object }: Node): Node | undefined =>
    object.parent !== undefined && rules.isInline(object) ? byId.get(object.parent) : undefined;
  for (const node of nodes) for (let host = hostOf(node); host; host = hostOf(host)) host.inline.push(node);

  // A host waits for what its parts need, so that its statement can cover them.
  const waits = nodes.map((host) => {
    const family = new Set([host, ...host.inline]);
    return host.inline.flatMap(({ object, edges }) =>
      edges.filter(({ node }) => !family.has(node)).map(({ node }) => ({ node, strength: inlineStrength(object) })),
    );
  });
  nodes.forEach((host, index) => (host.edges = [...host.edges, ...(waits[index] ?? [])]));
  return nodes;
}

function inlineStrength({ kind }: SchemaObject): number {
  if (kind === 'column' || kind === 'field' || kind === 'link') return STRENGTH.inlineColumn;
  return kind === 'default' || kind === 'identity' ? STRENGTH.inlinePart : STRENGTH.inlineConstraint;
}

function place(node: Node): Placed {
  node.state = 'done';
  const parts = new Set(node.inline.filter(({ state }) => state !== 'done'));
  for (let count = 0; count !== parts.size;) {
    count = parts.size;
    for (const part of parts)
      if (part.edges.some((edge) => edge.node.state !== 'done' && !parts.has(edge.node))) parts.delete(part);
  }
  for (const part of parts) part.state = 'done';
  return { object: node.object, parts: Array.from(parts, ({ object }) => object), phase: node.phase };
}

/** The circle is the path from `start` on. Takes one edge out of it, and goes back to where that edge began. */
function breakCircle(path: Node[], start: number, rules: Rules): void {
  const circle = path.slice(start);
  const edgeOf = (node: Node): Edge => node.edges[node.next] as Edge;
  let source = circle.reduce((weakest, node) => (edgeOf(node).strength <= edgeOf(weakest).strength ? node : weakest));
  const stubbable = circle.filter(
    (node) => edgeOf(node).node.phase !== 'stub' && rules.hasStub(edgeOf(node).node.object),
  );

  if (edgeOf(source).strength < STRENGTH.need || stubbable.length === 0) source.edges.splice(source.next, 1);
  else {
    source = stubbable.find((node) => edgeOf(node).node.object.kind === 'view') ?? (stubbable[0] as Node);
    edgeOf(source).node = stubOf(edgeOf(source).node);
  }
  for (const node of path.splice(path.indexOf(source) + 1)) if (node.state === 'open') node.state = 'new';
}

/** It needs only the schema and the types that stand in the object's head. */
function stubOf(whole: Node): Node {
  if (whole.stub) return whole.stub;
  const inHead = ({ node: { object } }: Edge): boolean =>
    !/^(?:function|procedure|aggregate|field|constraint)$/.test(object.kind) &&
    (whole.object.kind !== 'view' || object.kind !== 'view');
  const edges = whole.edges.filter(inHead).map((edge) => ({ ...edge }));
  whole.stub = { object: whole.object, phase: 'stub', edges, inline: [], next: 0, state: 'new' };
  whole.phase = 'fill';
  whole.edges.push({ node: whole.stub, strength: STRENGTH.need });
  return whole.stub;
}
