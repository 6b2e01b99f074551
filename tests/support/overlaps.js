// For overlaps.py. It notes what is drawn on each canvas, and knows nothing of how the page lays out its plots.

(() => {
  const SLACK = 1; // pixels
  const drawings = new WeakMap();
  const box = (left, top, right, bottom) => ({ left, top, right, bottom });
  const around = (x, y, reach) => box(x - reach, y - reach, x + reach, y + reach);
  const moved = (one, { x, y }) => ({ ...one, ...box(one.left + x, one.top + y, one.right + x, one.bottom + y) });
  const shared = (a, b) =>
    box(Math.max(a.left, b.left), Math.max(a.top, b.top), Math.min(a.right, b.right), Math.min(a.bottom, b.bottom));
  const isSolid = ({ left, top, right, bottom }) => right - left > SLACK && bottom - top > SLACK;
  const meet = (a, b) => isSolid(shared(a, b));

  const notes = {
    clearRect: (drawn) => Object.assign(drawn, { texts: [], areas: [], marks: [] }),
    rect: (drawn, x, y, width, height) => drawn.areas.push(box(x, y, x + width, y + height)), // data are clipped to it
    beginPath: (drawn) => Object.assign(drawn, { path: [] }),
    arc: (drawn, x, y, radius) => radius && drawn.path.push({ from: [x, y], to: [x, y], reach: radius }),
    moveTo: (drawn, ...pen) => Object.assign(drawn, { pen }),
    lineTo(drawn, ...pen) {
      drawn.path.push({ from: drawn.pen, to: pen, reach: SLACK });
      drawn.pen = pen;
    },
    stroke: (drawn) => drawn.marks.push(drawn.path),
    fillText(drawn, text, x, y, most = Infinity) {
      const ink = this.measureText(text);
      const squeeze = Math.min(1, most / ink.width);
      const [left, right] = [x - squeeze * ink.actualBoundingBoxLeft, x + squeeze * ink.actualBoundingBoxRight];
      drawn.texts.push({
        text,
        ...box(left, y - ink.actualBoundingBoxAscent, right, y + ink.actualBoundingBoxDescent),
      });
    },
  };
  for (const [name, note] of Object.entries(notes)) {
    const original = CanvasRenderingContext2D.prototype[name];
    CanvasRenderingContext2D.prototype[name] = function (...values) {
      if (!drawings.has(this.canvas)) drawings.set(this.canvas, { texts: [], areas: [], marks: [], path: [] });
      note.call(this, drawings.get(this.canvas), ...values);
      return original.apply(this, values);
    };
  }

  const isShown = (node) => node.checkVisibility({ visibilityProperty: true, opacityProperty: true });

  // What the elements around a text leave of it, and whether one of them cuts it with no way to scroll and no ellipsis.
  function clipped(text, holder) {
    let [seen, isCut] = [text, text.right > document.documentElement.clientWidth + SLACK || text.left < -SLACK];
    for (let node = holder; node !== document.body; node = node.parentElement) {
      const { overflowX, overflowY, textOverflow, clipPath } = getComputedStyle(node);
      if (clipPath !== "none") return null;
      if (overflowX === "visible") continue;
      const frame = box(...["left", "top", "right", "bottom"].map((side) => node.getBoundingClientRect()[side]));
      const toolbar = node.querySelector(":scope > .toolbar");
      if (toolbar && !toolbar.contains(holder)) frame.bottom = toolbar.getBoundingClientRect().top;
      const left = shared(seen, frame);
      const losesWidth = seen.right - seen.left > left.right - left.left + SLACK;
      const losesHeight = seen.bottom - seen.top > left.bottom - left.top + SLACK;
      if (textOverflow === "ellipsis" || (losesWidth && overflowX === "auto")) isCut = false;
      else isCut ||= losesWidth || (losesHeight && overflowY === "hidden");
      seen = { ...text, ...left };
      if (!isSolid(seen) && !isCut) return null;
    }
    return { ...seen, isCut, holder };
  }

  function writtenIn(root) {
    const [walker, range, found] = [document.createTreeWalker(root, NodeFilter.SHOW_TEXT), new Range(), []];
    while (walker.nextNode()) {
      const [text, holder] = [walker.currentNode.data.trim(), walker.currentNode.parentElement];
      if (!text || !isShown(holder) || holder.closest(".js-plotly-plot, mjx-container, [role=tooltip]")) continue;
      range.selectNode(walker.currentNode);
      const isUpright = getComputedStyle(holder).writingMode !== "horizontal-tb";
      for (const { left, top, right, bottom, width, height } of range.getClientRects()) {
        // A line's box is taller than its letters.
        const [x, y] = isUpright ? [0.15 * width, 0] : [0, 0.15 * height];
        found.push(clipped({ text, ...box(left + x, top + y, right - x, bottom - y) }, holder));
      }
    }
    return found;
  }

  function crosses(text, { from, to, reach }) {
    const steps = Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1])) || 1;
    const at = (step, side) => from[side] + ((to[side] - from[side]) * step) / steps;
    return Array.from({ length: steps + 1 }).some((_, step) => meet(text, around(at(step, 0), at(step, 1), reach)));
  }

  // A region's name belongs on its region, but on none of the lines and dots.
  function coversData(text, canvas) {
    const [{ areas, marks }, { x, y }] = [drawings.get(canvas), canvas.getBoundingClientRect()];
    const onCanvas = moved(text, { x: -x, y: -y });
    if (text.holder.matches(".words .label")) return marks.flat().some((mark) => crosses(onCanvas, mark));
    const visible = clipped(box(x, y, x + canvas.offsetWidth, y + canvas.offsetHeight), canvas);
    return visible && areas.some((area) => meet(shared(text, visible), moved(area, { x, y })));
  }

  // The plot that stays in view while the page scrolls is laid over all else.
  function isUnderResult(text) {
    const result = document.querySelector(".result");
    if (!result || result.contains(text.holder) || getComputedStyle(result).position !== "sticky") return false;
    return meet(text, result.getBoundingClientRect());
  }

  const isSame = (a, b) => a.holder === b.holder && a.text === b.text; // one with an ellipsis has two boxes

  window.findOverlaps = (root) => {
    const canvases = [...root.querySelectorAll(".plot > canvas")].filter(isShown);
    const painted = canvases.flatMap((canvas) =>
      drawings.get(canvas).texts.map((text) => clipped(moved(text, canvas.getBoundingClientRect()), canvas)),
    );
    const texts = [...writtenIn(root), ...painted].filter(Boolean);
    const faults = texts.flatMap((one, index) => [
      ...(one.isCut || isUnderResult(one) ? [`“${one.text}” is cut off`] : []),
      ...(canvases.some((canvas) => coversData(one, canvas)) ? [`“${one.text}” covers data`] : []),
      ...texts
        .slice(0, index)
        .flatMap((other) => (meet(one, other) && !isSame(one, other) ? [`“${one.text}” covers “${other.text}”`] : [])),
    ]);
    return [...new Set(faults)];
  };
})();
