// Arguments are copied in and out, so the module cannot see that two of them are one object.

/**
 * An argument that has been found to have the shape of its type. `visit` finds each object that holds a part of it.
 * @typedef {{ visit: (value: any, found: (part: any) => void) => void, value: any, what: string, isInout: boolean }} Argument
 */

/**
 * @param {Argument} changed
 * @param {Argument} other
 */
function overlap(changed, other) {
  return new RangeError(`${changed.what} overlaps ${changed === other ? "itself" : "another argument"}`);
}

/**
 * A quick test, for two arguments that hold no further objects.
 * @param {any} a
 * @param {any} b
 */
export function mayOverlap(a, b) {
  return a === b || (ArrayBuffer.isView(a) && ArrayBuffer.isView(b) && a.buffer === b.buffer);
}

/**
 * Refuses a call in which a part of an `inout` argument, at any depth, is also another part of any argument.
 * @param {Argument[]} args
 */
export function requireApart(...args) {
  /** @type {Map<object, Argument>} The objects and plain arrays that the call changes. */
  const owners = new Map();
  /** @type {Map<ArrayBufferLike, Extent[]>} */
  const buffers = new Map();
  for (const argument of args.sort((a, b) => Number(b.isInout) - Number(a.isInout))) {
    argument.visit(argument.value, (part) => {
      if (ArrayBuffer.isView(part)) {
        if (argument.isInout && !buffers.has(part.buffer)) buffers.set(part.buffer, []);
        buffers.get(part.buffer)?.push({ start: part.byteOffset, end: part.byteOffset + part.byteLength, argument });
        return;
      }
      const owner = owners.get(part);
      if (owner) throw overlap(owner, argument);
      if (argument.isInout) owners.set(part, argument);
    });
  }
  buffers.forEach(requireExtentsApart);
}

/**
 * The bytes that a typed array takes of its buffer.
 * @typedef {{ start: number, end: number, argument: Argument }} Extent
 */

/** @param {Extent[]} extents of one buffer */
function requireExtentsApart(extents) {
  // Of the extents so far, the one that reaches furthest, and the last one that is changed.
  let furthest, changed;
  for (const next of extents.sort((a, b) => a.start - b.start)) {
    if (changed && next.start < changed.end) throw overlap(changed.argument, next.argument);
    if (next.argument.isInout) {
      if (furthest && next.start < furthest.end) throw overlap(next.argument, furthest.argument);
      changed = next;
    }
    if (!furthest || next.end > furthest.end) furthest = next;
  }
}
