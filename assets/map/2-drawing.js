// Draws the network on a canvas, by level of detail: what would overlap is drawn once, as the gravest of it.
(function () {
  const { SHADE, OPEN } = window.networkMap;
  const [INK, CHOSEN] = ["#1c2b33", "#7b52ab"];
  const [BROKEN, IDLE, CUT_OFF] = [0, 5, 6]; // shades
  const BORE_PX = [1.5, 2.5, 4];
  const LEAST_PIPE_PX = 2; // a shorter one lies under its hydrant, and is left out unless it breaks a limit
  const NAMED_BELOW = 120; // with fewer hydrants than this in view, they have their names
  const MARGIN_PX = { top: 76, right: 28, bottom: 96, left: 28 }; // clear of the controls
  const MOST_ZOOM = 400;
  const FAINT = 0.2; // outside the chosen sector

  class Drawing {
    constructor(canvas, network) {
      Object.assign(this, { canvas, network, period: 1, chosen: {}, zoom: 1, keyPx: 0, covered: { right: 0, bottom: 0 } });
      this.every = [...network.nodes.name.keys()];
    }

    resize() {
      const { canvas } = this;
      [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
      [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    }

    px = (node) => this.network.nodes.x[node] * this.scale.x * this.zoom + this.left;
    py = (node) => this.network.nodes.y[node] * this.scale.y * this.zoom + this.top;
    inSector = (node) => this.network.sector === null || this.network.nodes.sector[node] === this.network.sector;

    /** The part of the canvas that nothing lies over. */
    get room() {
      const { top, right, bottom } = MARGIN_PX;
      const left = MARGIN_PX.left + this.keyPx;
      const [width, height] = [this.width - left - right - this.covered.right, this.height - top - Math.max(bottom, this.covered.bottom + 16)];
      return { width: Math.max(width, 40), height: Math.max(height, 40), x: left + width / 2, y: top + height / 2 };
    }

    box(nodes) {
      const span = (values) => nodes.reduce(([low, high], node) => [Math.min(low, values[node]), Math.max(high, values[node])], [Infinity, -Infinity]);
      const [[left, right], [top, bottom]] = [span(this.network.nodes.x), span(this.network.nodes.y)];
      return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left, height: bottom - top };
    }

    /** Show the sector, or all. A schematic has no shape to keep, so it is stretched. */
    fit() {
      const nodes = this.every.filter(this.inSector);
      const [box, room] = [this.box(nodes), this.room];
      const [x, y] = [room.width / (box.width || 1), room.height / (box.height || 1)];
      this.scale = this.network.schematic ? { x, y } : { x: Math.min(x, y), y: Math.min(x, y) };
      this.spacingPx = Math.sqrt((box.width * this.scale.x * box.height * this.scale.y) / nodes.length) || 40;
      this.zoom = 1;
      this.centre(nodes);
    }

    centre(nodes) {
      const [box, room] = [this.box(nodes), this.room];
      this.left = room.x - box.x * this.scale.x * this.zoom;
      this.top = room.y - box.y * this.scale.y * this.zoom;
    }

    /** Near enough to tell it from its neighbours, and far enough to see all of it. */
    goTo(nodes) {
      const [box, room] = [this.box(nodes), this.room];
      const whole = 0.7 * Math.min(room.width / (box.width * this.scale.x), room.height / (box.height * this.scale.y));
      this.zoom = Math.min(Math.max(this.zoom, 36 / this.spacingPx), whole);
      this.centre(nodes);
    }

    isClear(node) {
      return this.px(node) < this.width - this.covered.right && this.py(node) < this.height - this.covered.bottom;
    }

    zoomBy(factor, { x, y } = this.room) {
      const zoom = Math.min(Math.max(this.zoom * factor, this.network.sector === null ? 0.5 : 0.05), MOST_ZOOM);
      this.left = x - ((x - this.left) * zoom) / this.zoom;
      this.top = y - ((y - this.top) * zoom) / this.zoom;
      this.zoom = zoom;
    }

    pan(x, y) {
      this.left += x;
      this.top += y;
    }

    /** What is under a point: a mark that is drawn, or else a pipe. */
    pick(x, y, reachPx) {
      const { nodes, pipes } = this.network;
      const nearest = (items, distance) => items.reduce((best, item) => (distance(item) < best.away ? { item, away: distance(item) } : best), { away: reachPx });
      const mark = nearest(this.marks, (node) => Math.hypot(this.px(node) - x, this.py(node) - y) - this.radius);
      const pipe = nearest(this.lines, (at) => {
        const [ax, ay] = [this.px(pipes.from[at]), this.py(pipes.from[at])];
        const [dx, dy] = [this.px(pipes.to[at]) - ax, this.py(pipes.to[at]) - ay];
        const along = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0), 1);
        return Math.hypot(ax + along * dx - x, ay + along * dy - y);
      });
      if ("item" in mark && mark.away <= pipe.away + 1) return { node: nodes.name[mark.item], at: mark.item };
      return "item" in pipe ? { pipe: pipes.name[pipe.item], at: pipe.item } : null;
    }

    draw() {
      const pen = this.canvas.getContext("2d");
      const states = this.network.at(this.period);
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      pen.clearRect(0, 0, this.width, this.height);
      pen.lineJoin = "round";
      this.radius = Math.min(Math.max((this.spacingPx * this.zoom) / 5, 1.6), 5);
      this.drawChosen(pen);
      this.drawPipes(pen, states.pipes);
      this.drawNodes(pen, states.nodes);
    }

    drawChosen(pen) {
      const [first, last = first] = this.network.nodesOf(this.chosen);
      if (first === undefined) return;
      Object.assign(pen, { strokeStyle: CHOSEN, globalAlpha: 0.4, lineWidth: first === last ? 30 : 16, lineCap: "round" });
      pen.beginPath();
      pen.moveTo(this.px(first), this.py(first));
      pen.lineTo(this.px(last) + 0.01, this.py(last));
      pen.stroke();
      Object.assign(pen, { globalAlpha: 1, lineCap: "butt" });
    }

    drawPipes(pen, states) {
      const { pipes, palette } = this.network;
      const paths = new Map(); // one for each look, since a stroke costs far more than a line
      this.lines = [];
      for (let at = 0; at < states.length; at++) {
        const [from, to, kind] = [pipes.from[at], pipes.to[at], pipes.kind[at]];
        const [ax, ay, bx, by] = [this.px(from), this.py(from), this.px(to), this.py(to)];
        if (Math.max(ax, bx) < 0 || Math.min(ax, bx) > this.width || Math.max(ay, by) < 0 || Math.min(ay, by) > this.height) continue;
        if (Math.abs(ax - bx) + Math.abs(ay - by) < LEAST_PIPE_PX && states[at] !== BROKEN && kind !== "c" && pipes.bore[at] === "0") continue;
        const look = `${states[at]}${pipes.bore[at]}${kind}${+(this.inSector(from) || this.inSector(to))}`;
        const path = paths.get(look) ?? paths.set(look, new Path2D()).get(look);
        path.moveTo(ax, ay);
        path.lineTo(bx, by);
        this.lines.push(at);
      }
      for (const look of [...paths.keys()].sort().reverse()) {
        const [shade, bore, kind, inside] = look;
        pen.setLineDash({ l: [7, 4], c: [3, 3] }[kind] ?? []);
        pen.strokeStyle = kind === "c" ? INK : palette[+shade === CUT_OFF ? IDLE : shade];
        pen.lineWidth = kind === "c" ? 4 : BORE_PX[bore] * Math.max(this.radius / 4, 0.7);
        pen.globalAlpha = +inside ? 1 : FAINT;
        pen.stroke(paths.get(look));
      }
      pen.setLineDash([]);
    }

    drawNodes(pen, states) {
      const { nodes, palette } = this.network;
      const gravity = (node) => {
        const shade = states[node] & SHADE;
        return 100 * (shade === BROKEN) + 50 * (shade === CUT_OFF) + (states[node] & OPEN) * 2 - shade;
      };
      const [cells, heads, cellPx] = [new Map(), [], 2 * this.radius];
      for (const node of this.every) {
        const [x, y, kind] = [this.px(node), this.py(node), nodes.kind[node]];
        if (kind === "j" || x < -10 || y < -10 || x > this.width + 10 || y > this.height + 10) continue;
        const cell = Math.floor(y / cellPx) * 8192 + Math.floor(x / cellPx);
        if (kind !== "h") heads.push(node);
        else if (!cells.has(cell) || gravity(node) > gravity(cells.get(cell))) cells.set(cell, node);
      }
      const hydrants = [...cells.values()].sort((a, b) => gravity(a) - gravity(b));
      Object.assign(pen, { strokeStyle: INK, lineWidth: this.radius > 3 ? 1.5 : 0.8 });
      for (const node of hydrants) {
        const [x, y, shade, open] = [this.px(node), this.py(node), states[node] & SHADE, states[node] & OPEN];
        const radius = this.radius * (open || shade === BROKEN || shade === CUT_OFF ? 1.6 : 0.9);
        pen.globalAlpha = this.inSector(node) ? 1 : FAINT;
        pen.fillStyle = palette[shade];
        pen.beginPath();
        if (shade === CUT_OFF) pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
        else pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
        if (open) pen.stroke();
      }
      Object.assign(pen, { fillStyle: INK, globalAlpha: 1 });
      for (const node of heads) {
        const half = heads.length > 40 ? 3 : 5;
        pen.save();
        pen.translate(this.px(node), this.py(node));
        if (nodes.kind[node] === "s") pen.rotate(Math.PI / 4);
        pen.fillRect(-half, -half, 2 * half, 2 * half);
        pen.restore();
      }
      this.marks = [...hydrants, ...heads];
      const chosen = this.chosen.node ? this.network.nodesOf(this.chosen) : [];
      this.drawNames(pen, [...chosen, ...heads, ...(hydrants.length < NAMED_BELOW ? hydrants.toReversed() : [])]);
    }

    /** Each unless an earlier one is in its way. */
    drawNames(pen, named) {
      const { nodes } = this.network;
      const taken = [];
      Object.assign(pen, { textAlign: "center", strokeStyle: "white", lineWidth: 3, fillStyle: INK });
      for (const node of named) {
        pen.font = `${nodes.kind[node] === "h" ? "11px" : "600 12px"} Inter, system-ui, sans-serif`;
        const [name, x, y] = [nodes.name[node], this.px(node), this.py(node) - 12];
        const half = pen.measureText(name).width / 2 + 3;
        if (taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 14)) continue;
        taken.push({ x, y, half });
        pen.strokeText(name, x, y);
        pen.fillText(name, x, y);
      }
    }
  }

  window.networkMap.Drawing = Drawing;
})();
