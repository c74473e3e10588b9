// Ties the slider, the year and the pointer to the plots. Names enter the page as text only.

const MOST_NAMED = 120;
const byId = (id) => document.getElementById(id);
const whole = (count) => count.toLocaleString("en-US");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (part, digits) =>
  part.toLocaleString("en-US", { style: "percent", maximumSignificantDigits: digits });

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

class Explorer {
  constructor(backdrop) {
    this.root = byId("explorer");
    this.slider = byId("level");
    this.nodes = this.root.dataset.nodes;
    this.picture = new Picture(byId("picture"), backdrop);
    this.matrices = [new Matrix(byId("observed")), new Matrix(byId("expected"))];
  }

  async start() {
    await Promise.all([this.picture, ...this.matrices].map((plot) => plot.ready));
    const years = byId("year");
    await this.showYear(years?.value ?? document.querySelector("[data-atlas]").dataset.atlas);
    years?.addEventListener("change", () => this.showYear(years.value));
    this.slider.addEventListener("input", () => this.showLevel());
    this.onPointer(this.picture.box, (left, top, reach) =>
      this.pointAtBlock(this.picture.blockAt(left, top, reach)),
    );
    for (const matrix of this.matrices) {
      this.onPointer(matrix.box, (left, top) => this.pointAtPair(matrix, left, top));
    }
    this.picture.box.addEventListener("keydown", (event) => this.step(event));
    this.picture.box.addEventListener("blur", () => this.pointAtBlock(-1));
    let width = this.picture.box.clientWidth;
    addEventListener("resize", () => {
      if (width === (width = this.picture.box.clientWidth)) return;
      this.picture.frame(this.atlas);
      this.showLevel();
    });
  }

  onPointer(box, point) {
    const follow = (event) => {
      const { left, top } = box.getBoundingClientRect();
      point(event.clientX - left, event.clientY - top, event.pointerType === "touch" ? 14 : 5);
    };
    box.addEventListener("pointermove", follow, true);
    box.addEventListener("pointerdown", follow, true);
    // A finger leaves as soon as it lifts, and what it tapped should stay.
    box.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && this.pointAtBlock(-1));
  }

  async showYear(year) {
    this.year = year;
    const atlas = await readAtlas(document.querySelector(`[data-atlas="${year}"]`).textContent);
    if (year !== this.year) return;
    for (const part of document.querySelectorAll("[data-year]")) part.hidden = part.dataset.year !== year;
    // Start at the finest level that is whole and not just full, and later stay near the one on show.
    const isWhole = (scene) => scene.blocks === scene.x.length;
    const pairs = ({ blocks, firstSide }) => firstSide * (blocks - firstSide) || (blocks * (blocks - 1)) / (atlas.directed ? 1 : 2);
    const isTelling = (scene) => isWhole(scene) && scene.linkCount < 0.9 * pairs(scene);
    const gaps = atlas.scenes.map((scene) =>
      this.scene ? Math.abs(scene.level - this.scene.level) : +!(isTelling(scene) || isWhole(atlas.scenes[0])),
    );
    this.atlas = atlas;
    this.slider.max = atlas.scenes.length - 1;
    this.slider.value = gaps.indexOf(Math.min(...gaps));
    this.picture.frame(atlas);
    this.showLevel();
  }

  showLevel() {
    const scene = (this.scene = this.atlas.scenes[this.slider.value]);
    const name = scene.grouping ? `By ${scene.grouping}` : `Level ${scene.level}`;
    const title = `${name}: ${whole(scene.blocks)} ${scene.level ? "blocks" : this.nodes}`;
    byId("level-name").textContent = title;
    this.slider.setAttribute("aria-valuetext", title);
    this.picture.show(scene);
    const [observed, expected] = this.matrices;
    const { rows: height, columns, offset } = scene;
    observed.show(height, columns, scene.hasObserved && ((i, j) => +scene.isLinked(i, offset + j)), "Not observed");
    expected.show(height, columns, scene.hasExpected && ((i, j) => scene.shade(i, offset + j)), "These links are given");
    byId("picture-note").textContent = this.pictureNote();
    byId("matrix-note").textContent = this.matrixNote();
    const rows = scene.numbers.map(([label, seen, mean, low, high]) =>
      element("tr", ...[label, seen, mean, low && `${low} to ${high}`].map((text) => element("td", text || "–"))),
    );
    byId("numbers").tBodies[0].replaceChildren(...rows);
    byId("numbers").hidden = !rows.length;
    this.pointAtBlock(-1);
    this.root.dataset.shown = `${this.year}/${scene.level}`;
  }

  pictureNote() {
    const { scene, atlas } = this;
    const [drawn, links] = [scene.x.length, this.picture.lines];
    const unplaced = scene.x.filter(Number.isNaN).length;
    const leftOut = atlas.levels - atlas.scenes.length;
    const byWeight = (atlas.weighted || !scene.hasObserved) && scene.ends[0].length < scene.linkCount;
    return [
      drawn < scene.blocks && `This level is too large to draw: these are its ${drawn} largest blocks.`,
      !scene.hasObserved && "Lines are the likeliest links, and none was observed.",
      links < scene.linkCount && `Of ${whole(scene.linkCount)} links between them, not counting self-loops, ${whole(links)}${byWeight ? " strong ones" : ""} are drawn.`,
      `Area grows with ${atlas.sizeName}, and small dots are members.`,
      !atlas.isMap && "Places follow the hierarchy, not the links.",
      unplaced && `Not on the map, for want of coordinates: ${whole(unplaced)}.`,
      leftOut && `To keep the page small, the slider skips ${counted(leftOut, "level")}.`,
      "Point at a block, or tap it, for its members.",
    ].filter(Boolean).join(" ");
  }

  matrixNote() {
    const { scene } = this;
    const bySize = scene.order.every((block, k) => !k || k === scene.offset || block > scene.order[k - 1]);
    return [
      scene.firstSide && "Rows are the first side, and columns the second.",
      scene.order.length < scene.blocks && `Only the ${scene.firstSide ? `${scene.rows} and ${scene.columns}` : scene.rows} largest.`,
      bySize ? "Rows run from the largest to the smallest." : "Rows run group by group.",
      scene.firstSide && scene.numbers.length && "Shared neighbours: the share of paths of three links that are closed.",
      this.atlas.directed && "A link goes from its row to its column.",
      this.atlas.directed && scene.numbers.length && "Degree and clustering ignore direction.",
      !scene.hasObserved && "A pair that reconstructed_links.csv does not list is blank.",
    ].filter(Boolean).join(" ");
  }

  step(event) {
    const move = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") this.pointAtBlock(-1);
    if (!move) return;
    event.preventDefault();
    this.pointAtBlock(clamp(this.block + move, 0, this.scene.x.length - 1));
  }

  pointAtBlock(block) {
    const { scene, atlas, picture } = this;
    if (block >= 0 && block === this.block) return;
    this.block = block;
    const row = scene.order.indexOf(block);
    picture.mark(block < 0 ? [] : [block]);
    for (const matrix of this.matrices) matrix.mark(row, row - scene.offset);
    byId("tip").hidden = block < 0;
    if (block < 0) return;
    const count = scene.counts[block];
    const named = scene.members[block].slice(0, MOST_NAMED).map((member) => atlas.names[member]);
    const more = count > named.length ? `, and ${whole(count - named.length)} more` : "";
    const numbers = [
      `${percent(scene.share[block], 2)} of all ${atlas.sizeName}`,
      scene.hasObserved && `${atlas.directed ? "links" : "linked"} to ${whole(scene.degree[block])} of ${whole(scene.partners(block))} ${scene.firstSide ? "on the other side" : "others"}`,
    ];
    const lines = [
      scene.names[block],
      numbers.filter(Boolean).join("; "),
      (count > 1 || scene.grouping) && `${counted(count, "member")}: ${named.join(", ")}${more}`,
    ];
    const [left, top] = picture.pixel(scene.x[block], scene.y[block]);
    this.say(lines, picture.box, left || 0, (top || 0) + picture.sizes[block] / 2, named.length > 8);
  }

  pointAtPair(matrix, left, top) {
    const { scene } = this;
    const [row, shown] = matrix.cellAt(left, top);
    const column = scene.offset + shown;
    const blocks = [scene.order[row], scene.order[column]];
    this.block = -1;
    this.picture.mark(blocks);
    for (const each of this.matrices) each.mark(row, shown);
    const chance = scene.shade(row, column) ** 2;
    const roughly = `about ${percent(chance, chance < 0.1 ? 1 : 2)}`;
    const likelihood = chance < 0.001 ? "under 0.1%" : chance > 0.99 ? "over 99%" : roughly;
    const lines = [
      blocks.map((block) => scene.names[block]).join(this.atlas.directed ? " → " : " – "),
      scene.hasObserved && (scene.isLinked(row, column) ? "Linked" : "Not linked"),
      scene.hasExpected && (chance || scene.hasObserved) && `Chance of a link: ${likelihood}`,
    ];
    this.say(lines, matrix.box, left, top);
  }

  // Shows the lines under a place in a box. Long ones go to its foot, where they hide the least.
  say(lines, box, left, top, isLong = false) {
    const tip = byId("tip");
    tip.replaceChildren(...lines.filter(Boolean).map((line) => element("div", line)));
    tip.hidden = false;
    tip.style.width = isLong ? `${box.clientWidth}px` : "";
    tip.classList.toggle("long", isLong);
    if (isLong) [left, top] = [box.clientWidth / 2, Math.max(top, box.clientHeight + 30 - tip.offsetHeight)];
    const [outer, inner] = [this.root.getBoundingClientRect(), box.getBoundingClientRect()];
    const across = inner.left - outer.left + left - tip.offsetWidth / 2;
    tip.style.left = `${clamp(across, 4, outer.width - tip.offsetWidth - 4)}px`;
    tip.style.top = `${inner.top - outer.top + clamp(top, 0, inner.height) + 14}px`;
  }
}

async function openPage() {
  const stops = [0, 0.02, 0.1, 0.25, 0.5, 0.75, 1].map((p) => `rgb(${shadeColour(Math.sqrt(p))}) ${100 * p}%`);
  document.querySelector(".scale i").style.background = `linear-gradient(to right, ${stops})`;
  const land = byId("backdrop").textContent;
  window.explorer = new Explorer(land ? points((await unpack(land))[0]) : null);
  await window.explorer.start();
}

openPage();
