// The map's controls. Time, place and search are the browser's work; only the details of a choice come from the server.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const { Network, Drawing, OPEN } = window.networkMap;
  const { make, fill } = window.gantt;
  const [ZOOM_STEP, KEY_PX, TAP_PX] = [1.6, 60, 5];
  const RESTING_MS = 150;
  const MOST_FOUND = 8;
  const PANEL = { widthPx: 392, narrowBelowPx: 720, narrowShare: 0.55 }; // as in map.css
  const KEY_OPEN_ABOVE_PX = 1000;

  class MapView {
    constructor(place, network, { period, chosen }) {
      const { words } = network;
      this.canvas = make("canvas", { tabindex: 0, role: "img", "aria-label": words.map });
      this.tip = make("div", { class: "map-tip", hidden: "" });
      Object.assign(this, { place, network, drawing: new Drawing(this.canvas, network) });
      place.replaceChildren(this.canvas, this.tip, this.searchBox(), this.zoomButtons(), this.timeBar());
      this.followPointers();
      this.canvas.addEventListener("keydown", (event) => this.followKey(event));
      const key = place.parentNode.querySelector(".map-key");
      key.open = place.clientWidth > KEY_OPEN_ABOVE_PX;
      this.drawing.keyPx = key.open ? key.offsetWidth : 0;
      this.drawing.resize();
      this.drawing.fit();
      this.showPeriod(period);
      this.mark(chosen, true);
      cancelAnimationFrame(this.frame);
      this.frame = null;
      this.drawing.draw();
      new ResizeObserver(() => this.resized()).observe(place);
    }

    resized() {
      const { drawing, canvas } = this;
      if (!canvas.clientWidth || (canvas.clientWidth === drawing.width && canvas.clientHeight === drawing.height)) return;
      drawing.resize();
      if (drawing.zoom === 1) drawing.fit();
      drawing.draw();
    }

    redraw() {
      this.frame ??= requestAnimationFrame(() => {
        this.frame = null;
        this.drawing.draw();
      });
    }

    mark(chosen, fromAfar) {
      const { drawing } = this;
      const nodes = this.network.nodesOf(chosen);
      const [shown, narrow] = [nodes.length > 0, drawing.width < PANEL.narrowBelowPx];
      drawing.chosen = shown ? chosen : {};
      drawing.covered = { right: shown && !narrow ? PANEL.widthPx : 0, bottom: shown && narrow ? drawing.height * PANEL.narrowShare + 80 : 0 };
      if (shown && fromAfar) drawing.goTo(nodes);
      else if (shown && !nodes.some((node) => drawing.isClear(node))) drawing.centre(nodes);
      this.redraw();
    }

    choose({ node, pipe }, fromAfar = false) {
      this.mark({ node, pipe }, fromAfar);
      window.irrigation.remember({ node, pipe });
      this.askForDetails();
    }

    askForDetails() {
      dash.set_props("map-chosen", { data: { ...this.drawing.chosen, period: this.drawing.period } });
    }

    timeBar() {
      const { times, ticks, words } = this.network;
      const oninput = () => {
        this.showPeriod(this.slider.valueAsNumber);
        clearTimeout(this.resting);
        this.resting = setTimeout(() => {
          if (!this.place.isConnected) return;
          window.irrigation.remember({ period: this.drawing.period });
          if (this.drawing.chosen.node || this.drawing.chosen.pipe) this.askForDetails();
        }, RESTING_MS);
      };
      this.slider = make("input", { type: "range", min: 1, max: times.length, "aria-label": words.time, oninput });
      [this.time, this.count] = [make("strong", { id: "map-time" }), make("span", { class: "hint" })];
      const marks = ticks.map(([at, label]) => make("span", { style: `left: ${(100 * at) / Math.max(times.length - 1, 1)}%` }, label));
      const track = make("div", { class: "track" }, this.slider, make("div", { class: "ticks", "aria-hidden": true }, ...marks));
      return make("div", { class: "map-time over" }, make("div", { class: "now" }, this.time, this.count), track);
    }

    showPeriod(period) {
      const { times, words } = this.network;
      const open = this.network.at(period).nodes.reduce((count, state) => count + (state >= OPEN), 0);
      this.slider.value = this.drawing.period = period;
      this.slider.ariaValueText = this.time.textContent = times[period - 1];
      this.count.textContent = fill(words.open, { count: open.toLocaleString(document.documentElement.lang) });
      this.redraw();
    }

    zoomButtons() {
      const { drawing, network } = this;
      const button = (picture, label, work) => {
        const icon = make("span", { class: "icon", style: `mask-image: url(/assets/icons/${picture}.svg)` });
        return make("button", { type: "button", "aria-label": label, title: label, onclick: () => (work(), this.redraw()) }, icon);
      };
      return make(
        "div",
        { class: "map-zoom over" },
        button("plus", network.words.zoomIn, () => drawing.zoomBy(ZOOM_STEP)),
        button("minus", network.words.zoomOut, () => drawing.zoomBy(1 / ZOOM_STEP)),
        button("focus-centered", network.words.showAll, () => drawing.fit()),
      );
    }

    searchBox() {
      const { words } = this.network;
      const list = make("div", { id: "map-found", role: "listbox", "aria-label": words.find, hidden: "" });
      const box = make("input", { type: "search", role: "combobox", placeholder: words.find, autocomplete: "off", "aria-label": words.find, "aria-controls": list.id, "aria-expanded": false });
      let [found, at] = [[], 0];
      const show = (open) => {
        const option = (entry, place) =>
          make("div", { id: `map-found-${place}`, role: "option", "aria-selected": place === at, onmousedown: () => take(entry) }, entry.label, " ", make("span", { class: "hint" }, entry.detail));
        list.replaceChildren(...(found.length ? found.map(option) : [make("div", { role: "option", "aria-disabled": true, class: "hint" }, words.nothing)]));
        [list.hidden, box.ariaExpanded] = [!open, open];
        box.setAttribute("aria-activedescendant", open && found.length ? `map-found-${at}` : "");
      };
      const take = (entry) => {
        [box.value, found] = ["", []];
        show(false);
        this.choose(entry.chosen, true);
      };
      box.addEventListener("input", () => {
        [found, at] = [this.network.find(box.value, MOST_FOUND), 0];
        show(box.value.trim() !== "");
      });
      box.addEventListener("blur", () => show(false));
      box.addEventListener("keydown", (event) => {
        const step = { ArrowDown: 1, ArrowUp: found.length - 1 }[event.key];
        if (event.key === "Enter" && found.length) take(found[at]);
        if (step === undefined || !found.length) return;
        event.preventDefault();
        at = (at + step) % found.length;
        show(true);
      });
      return make("div", { class: "map-search" }, box, list);
    }

    /** One pointer drags, two pinch, and one that has not moved chooses. */
    followPointers() {
      const { canvas, drawing } = this;
      const held = new Map();
      let travelledPx = 0;
      const point = (event) => ({ x: event.offsetX, y: event.offsetY });
      const under = (event) => drawing.pick(event.offsetX, event.offsetY, event.pointerType === "touch" ? 18 : 7);
      canvas.addEventListener("pointerdown", (event) => {
        canvas.setPointerCapture(event.pointerId);
        travelledPx = held.size ? Infinity : 0;
        held.set(event.pointerId, point(event));
      });
      canvas.addEventListener("pointermove", (event) => {
        const [was, now] = [held.get(event.pointerId), point(event)];
        this.showTip(was ? null : under(event), now);
        if (!was) return;
        const other = [...held.values()].find((one) => one !== was);
        const reach = ({ x, y }) => Math.hypot(x - other.x, y - other.y) || 1;
        drawing.pan((now.x - was.x) / held.size, (now.y - was.y) / held.size);
        if (other) drawing.zoomBy(reach(now) / reach(was), { x: (now.x + other.x) / 2, y: (now.y + other.y) / 2 });
        travelledPx += Math.hypot(now.x - was.x, now.y - was.y);
        held.set(event.pointerId, now);
        this.redraw();
      });
      canvas.addEventListener("pointerup", (event) => held.delete(event.pointerId) && travelledPx < TAP_PX && this.choose(under(event) ?? {}));
      canvas.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
      canvas.addEventListener("pointerleave", () => this.showTip(null));
      const onwheel = (event) => {
        event.preventDefault();
        drawing.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), point(event));
        this.showTip(null);
        this.redraw();
      };
      canvas.addEventListener("wheel", onwheel, { passive: false });
    }

    showTip(found, where) {
      const { nodes, owners, words } = this.network;
      this.tip.hidden = !found;
      this.canvas.style.cursor = found ? "pointer" : "";
      if (!found) return;
      this.tip.textContent = [found.node ?? found.pipe, found.node ? owners[nodes.owner[found.at]] : words.pipe].filter(Boolean).join(" · ");
      Object.assign(this.tip.style, { left: `${Math.min(where.x + 12, this.drawing.width - this.tip.offsetWidth)}px`, top: `${where.y + 14}px` });
    }

    followKey(event) {
      const move = { ArrowLeft: [KEY_PX, 0], ArrowRight: [-KEY_PX, 0], ArrowUp: [0, KEY_PX], ArrowDown: [0, -KEY_PX] }[event.key];
      const factor = { "+": ZOOM_STEP, "-": 1 / ZOOM_STEP }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (move) this.drawing.pan(...move);
      else if (factor) this.drawing.zoomBy(factor);
      else if (event.key === "Escape") this.choose({});
      else return;
      event.preventDefault();
      this.redraw();
    }
  }

  dash.map = {
    async draw(text, { period, ...chosen }) {
      const place = document.getElementById("map");
      const network = await Network.read(text);
      if (!place.isConnected) return;
      place.view = new MapView(place, network, { period, chosen });
      place.dataset.ready = "true";
    },

    close(clicks) {
      if (!clicks) return;
      const { view } = document.getElementById("map");
      view.choose({});
      view.canvas.focus({ preventScroll: true });
    },
  };
})();
