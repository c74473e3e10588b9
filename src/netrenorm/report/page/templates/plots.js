// The picture and the matrices, drawn by BokehJS. Each fills its box, so a pointer's place in the
// box is its place in the ranges.

const COLOURS = ["#0173b2", "#d55e00", "#029e73", "#cc78bc", "#de8f05", "#56b4e9"];
const ALONE = "#33475b";
const MOST_LINES = 1500;
const field = (name) => ({ field: name });
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

function barePlot(options) {
  return Bokeh.Plotting.figure({
    x_range: new Bokeh.Range1d({ start: 0, end: 1 }),
    y_range: new Bokeh.Range1d({ start: 0, end: 1 }),
    x_axis_type: null,
    y_axis_type: null,
    sizing_mode: "stretch_both",
    min_border: 0,
    outline_line_color: null,
    context_menu: null,
    tools: [],
    toolbar_location: null,
    ...options,
  });
}

// Adds a glyph whose named properties are columns, and returns the function that fills them.
function layer(plot, glyph, columns, style) {
  const empty = Object.fromEntries(columns.map((name) => [name, []]));
  const source = new Bokeh.ColumnDataSource({ data: empty });
  plot[glyph]({ ...Object.fromEntries(columns.map((name) => [name, field(name)])), ...style, source });
  return (data) => (source.data = data ?? empty);
}

class Picture {
  constructor(box, backdrop) {
    const tools = [
      new Bokeh.PanTool(),
      new Bokeh.ZoomInTool({ factor: 0.4 }),
      new Bokeh.ZoomOutTool({ factor: 0.4, maintain_focus: false }),
      new Bokeh.ResetTool(),
    ];
    const plot = barePlot({ tools, toolbar_location: "right", toolbar_inner: true });
    // A finger that drags should scroll the page, until the reader picks the pan tool.
    const isTouched = matchMedia("(pointer: coarse)").matches;
    plot.toolbar.setv({ logo: null, active_drag: isTouched ? null : tools[0] });
    Object.assign(this, { box, plot, backdrop });
    const ends = ["x0", "y0", "x1", "y1"];
    const top = { level: "overlay" };
    const dot = { line_color: null };
    this.land = layer(plot, "scatter", ["x", "y"], { ...dot, size: 4, fill_color: "#dde5dc" });
    this.links = layer(plot, "segment", [...ends, "line_alpha"], { line_color: "#777", line_width: 0.6 });
    this.spokes = layer(plot, "segment", [...ends, "line_color", "line_alpha"], {});
    this.dots = layer(plot, "scatter", ["x", "y", "fill_color", "size"], { ...dot, fill_alpha: 0.75 });
    this.blocks = layer(plot, "scatter", ["x", "y", "size", "fill_color", "line_width"], {
      fill_alpha: 0.88,
      line_color: "white",
    });
    this.ownLinks = layer(plot, "segment", ends, { ...top, line_color: "#111", line_alpha: 0.3 });
    this.rings = layer(plot, "scatter", ["x", "y", "size"], { ...top, fill_color: null, line_color: "#111", line_width: 1.5 });
    this.ready = Bokeh.Plotting.show(plot, box);
  }

  // Fits all the nodes into the box, in true proportion.
  frame(atlas) {
    const [[left, right], [bottom, top]] = ["x", "y"].map((axis) => {
      const known = [...atlas.dots[axis], ...atlas.scenes[0][axis]].filter(Number.isFinite);
      return [Math.min(...known), Math.max(...known)];
    });
    const middle = (top + bottom) / 2;
    // Away from the equator a degree of longitude is shorter than one of latitude.
    const latitude = Math.hypot(middle, (top - bottom) / 3.5);
    const stretch = atlas.isMap ? 1 / Math.max(Math.cos((latitude * Math.PI) / 180), 0.3) : 1;
    const { clientWidth: width, clientHeight: height } = this.box;
    const perPixel = 1.14 * Math.max((right - left) / width, (stretch * (top - bottom)) / height) || 0.01;
    const span = (range, centre, half) => {
      const [start, end] = [centre - half, centre + half];
      range.setv({ start, end, reset_start: start, reset_end: end });
    };
    span(this.plot.x_range, (left + right) / 2, (perPixel * width) / 2);
    span(this.plot.y_range, middle, (perPixel * height) / 2 / stretch);
    const west = (left + right) / 2 - 180;
    const turned = this.backdrop?.x.map((x) => west + ((x - west + 720) % 360));
    this.land(atlas.isMap && turned ? { x: turned, y: this.backdrop.y } : null);
  }

  show(scene) {
    this.scene = scene;
    const { x, y, atlas } = scene;
    const area = this.box.clientWidth * this.box.clientHeight;
    const least = clamp(area / x.length / 60, 4, 50);
    this.sizes = scene.share.map((share) => Math.sqrt(least + 0.022 * area * share));
    const colours = scene.members.map(([leader], k) =>
      scene.counts[k] > 1 ? COLOURS[leader % COLOURS.length] : ALONE,
    );
    const edge = x.length > 1000 ? 0 : 0.7;
    this.blocks({ x, y, size: this.sizes, fill_color: colours, line_width: x.map(() => edge) });

    // More lines than these would only blacken the picture.
    const stride = Math.ceil(scene.ends[0].length / Math.max(MOST_LINES, 2 * x.length));
    const [sources, targets] = scene.ends.map((ends) => ends.filter((_, k) => k % stride === 0));
    this.lines = sources.length;
    const alpha = clamp(4 / Math.sqrt(sources.length + 1), x.length > 1000 ? 0.25 : 0.1, 0.5);
    this.links({ ...this.segments(sources, targets), line_alpha: sources.map(() => alpha) });

    const merged = [...scene.parents.keys()].filter((dot) => scene.counts[scene.parents[dot]] > 1);
    const each = (value) => merged.map((dot) => value(dot, scene.parents[dot]));
    const at = { x: each((dot) => atlas.dots.x[dot]), y: each((dot) => atlas.dots.y[dot]) };
    const tints = each((_, block) => colours[block]);
    const few = scene.parents.length < 600;
    this.dots({ ...at, fill_color: tints, size: each(() => (few ? 4.5 : 2.5)) });
    const to = { x1: each((_, block) => x[block]), y1: each((_, block) => y[block]) };
    this.spokes(few ? { x0: at.x, y0: at.y, ...to, line_color: tints, line_alpha: each(() => 0.35) } : null);
  }

  segments(sources, targets) {
    const { x, y } = this.scene;
    const pick = (blocks, values) => blocks.map((block) => values[block]);
    return { x0: pick(sources, x), y0: pick(sources, y), x1: pick(targets, x), y1: pick(targets, y) };
  }

  // Rings these blocks. A single block shows the links from it too.
  mark(blocks) {
    const { x, y } = this.scene;
    const pick = (values) => blocks.map((block) => values[block]);
    this.rings({ x: pick(x), y: pick(y), size: pick(this.sizes).map((size) => size + 4) });
    const [sources, targets] = this.scene.ends;
    const isOwn = (_, k) => sources[k] === blocks[0] || (!this.scene.atlas.directed && targets[k] === blocks[0]);
    this.ownLinks(blocks.length === 1 ? this.segments(sources.filter(isOwn), targets.filter(isOwn)) : null);
  }

  // A place in the ranges, in pixels from the box's top left.
  pixel(x, y) {
    const part = (range, value) => (value - range.start) / (range.end - range.start);
    return [
      part(this.plot.x_range, x) * this.box.clientWidth,
      (1 - part(this.plot.y_range, y)) * this.box.clientHeight,
    ];
  }

  // The block under the pointer, or else the one that has a member there. Small blocks lie on top.
  blockAt(left, top, reach) {
    const { x, y, parents, atlas } = this.scene;
    let [found, nearest] = [-1, Infinity];
    const offer = (block, [across, down], radius) => {
      const gap = Math.hypot(across - left, down - top) / (radius + reach);
      if (gap < Math.min(1, nearest)) [found, nearest] = [block, gap];
    };
    x.forEach((_, block) => offer(block, this.pixel(x[block], y[block]), this.sizes[block] / 2));
    if (found < 0) {
      parents.forEach((block, dot) => offer(block, this.pixel(atlas.dots.x[dot], atlas.dots.y[dot]), 2));
    }
    return found;
  }
}

// From white to deep blue.
function shadeColour(shade) {
  const stops = [[255, 255, 255], [150, 200, 228], [30, 120, 180], [8, 40, 80]];
  const place = Math.min(shade * 3, 2.999);
  const [from, to] = stops.slice(Math.floor(place));
  return from.map((value, k) => Math.round(value + (to[k] - value) * (place % 1)));
}

class Matrix {
  constructor(box) {
    const plot = barePlot({});
    const palette = Array.from({ length: 128 }, (_, k) => `rgb(${shadeColour(k / 127)})`);
    const color_mapper = new Bokeh.LinearColorMapper({ palette, low: 0, high: 1 });
    this.box = box;
    this.image = layer(plot, "image", ["image"], { x: 0, y: 0, dw: 1, dh: 1, color_mapper });
    this.bands = layer(plot, "quad", ["left", "right", "bottom", "top"], {
      level: "overlay",
      fill_color: "#de8f05",
      fill_alpha: 0.35,
      line_color: "#de8f05",
      line_width: 0.5,
    });
    this.ready = Bokeh.Plotting.show(plot, box);
  }

  // `shade` gives a cell from 0 to 1. Without it, the box says `instead`.
  show(rows, columns, shade, instead) {
    Object.assign(this, { rows, columns });
    this.box.style.aspectRatio = clamp(columns / rows, 0.6, 2);
    if (shade) delete this.box.dataset.empty;
    else this.box.dataset.empty = instead;
    // An image's rows count from the bottom.
    const cells = Float32Array.from({ length: rows * columns }, (_, k) =>
      shade ? shade(rows - 1 - Math.floor(k / columns), k % columns) : 0,
    );
    const { ndarray } = Bokeh.require("core/util/ndarray");
    this.image({ image: [ndarray(cells, { dtype: "float32", shape: [rows, columns] })] });
  }

  mark(row, column) {
    const [across, down] = [1 / this.columns, 1 / this.rows];
    const bands = {
      left: [0, column * across],
      right: [1, (column + 1) * across],
      bottom: [1 - (row + 1) * down, 0],
      top: [1 - row * down, 1],
    };
    const shown = [row >= 0 && row < this.rows, column >= 0];
    this.bands(Object.fromEntries(Object.entries(bands).map(([edge, both]) => [edge, both.filter((_, k) => shown[k])])));
  }

  cellAt(left, top) {
    const count = (part, cells) => clamp(Math.floor(part * cells), 0, cells - 1);
    return [count(top / this.box.clientHeight, this.rows), count(left / this.box.clientWidth, this.columns)];
  }
}
