// Reads what payload.py packs.
"use strict";

async function unpack(text) {
  const packed = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const end = bytes.indexOf(10);
  return [JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))), bytes.subarray(end + 1)];
}

function points(flat) {
  const every = (start) => flat.filter((_, k) => k % 2 === start).map((value) => value ?? NaN);
  return { x: every(0), y: every(1) };
}

async function readAtlas(text) {
  const [[atlas], ...scenes] = await Promise.all(text.split(" ").map(unpack));
  atlas.dots = points(atlas.dots);
  atlas.scenes = scenes.map(([scene, cells]) => new Scene(atlas, scene, cells));
  return atlas;
}

class Scene {
  constructor(atlas, described, cells) {
    Object.assign(this, described, points(described.places), { atlas, cells });
    // With two sides the matrix shows the first against the second, which starts at `offset`.
    this.offset = this.firstSide && this.order.filter((block) => !this.sides[block]).length;
    this.rows = this.offset || this.order.length;
    this.columns = this.order.length - this.offset;
    let end = 0;
    this.members = this.listed.map((count) => described.members.slice(end, (end += count)));
    this.names ??= this.members.map(
      ([leader], k) => atlas.names[leader] + (this.counts[k] > 1 ? ` +${this.counts[k] - 1}` : ""),
    );
  }

  // How many blocks this one could link to.
  partners(block) {
    if (!this.firstSide) return this.blocks - 1;
    return this.sides[block] ? this.firstSide : this.blocks - this.firstSide;
  }

  // Rows and columns count along `order`. An undirected matrix comes as its upper triangle.
  cell(row, column) {
    const side = this.order.length;
    if (this.atlas.directed) return this.cells[row * side + column];
    const i = Math.min(row, column);
    return this.cells[i * side - (i * (i + 1)) / 2 + Math.max(row, column)];
  }

  isLinked(row, column) {
    return this.cell(row, column) > 127;
  }

  // The square root of the link's probability.
  shade(row, column) {
    return (this.cell(row, column) & 127) / 127;
  }

  // The sources and the targets of the links between distinct blocks.
  get ends() {
    if (!this.links) {
      this.links = [[], []];
      this.order.forEach((source, row) =>
        this.order.forEach((target, column) => {
          const counts = this.atlas.directed ? row !== column : row < column;
          if (counts && this.isLinked(row, column)) {
            this.links[0].push(source);
            this.links[1].push(target);
          }
        }),
      );
    }
    return this.links;
  }
}
