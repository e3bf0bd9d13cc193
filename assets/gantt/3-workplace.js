// The Gantt chart at work: search, pointer and keyboard, the verdict on a move, and undo.
// It talks to the server through the page's stores: see `pages/schedule.py`.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const { Chart, Day, fill, make, shifted } = window.gantt;
  const DRAG_PX = 4; // less than this is a click
  const EDGE_PX = 28; // a drag this near the edge scrolls
  const CLOCK_MS = 30000;
  const PATIENCE_MS = 5000; // a verdict that takes longer is taken to be lost, and the next is asked for
  const MOST_UNDONE = 100;

  const memories = new Map(); // by scenario: what outlives the redrawing of the page
  let current = null;
  let count = 0;
  const send = (store, values) => dash.set_props(store, { data: { ...values, count: ++count } });

  class Workplace {
    constructor(root, day, query) {
      if (!memories.has(day.key)) memories.set(day.key, { search: "", group: "sector", folded: new Set(), order: day.order(), undo: [], redo: [] });
      Object.assign(this, { root, day, words: day.words, memory: memories.get(day.key), verdicts: new Map() });
      Object.assign(this.memory, { show: query.show ?? "all", sector: day.sectors.indexOf(query.sector) });
      if (query.request) this.memory.search = "";
      this.chart = new Chart(day.words.chart);
      this.status = make("div", { class: "gantt-status", role: "status" });
      this.nothing = make("p", { class: "gantt-nothing hint" }, day.words.nothing);
      const keys = make("p", { id: "gantt-keys", hidden: "" }, day.words.keys);
      root.replaceChildren(this.tools(), this.chart.element, this.nothing, this.status, keys);
      this.listen();
      this.receive(day);
      const { element } = this.chart;
      element.scrollTo(this.memory.left ?? this.chart.px(day.present < day.minutes ? day.present - 60 : 0), this.memory.top ?? 0);
      const asked = day.requests.get(query.request);
      if (asked) {
        const at = this.chart.lines.indexOf(asked.outlet);
        element.scrollTop = this.chart.tops[at] - element.clientHeight / 3;
        this.point(at, asked);
      } else if (query.minute !== null) element.scrollLeft = this.chart.px(query.minute);
      this.clock = setInterval(() => (root.isConnected ? this.chart.drawTop() : this.close()), CLOCK_MS);
      this.panelWatcher = new ResizeObserver(([{ target }]) => this.chart.clear(target));
      this.panelWatcher.observe(document.getElementById("turn-panel"));
      root.dataset.ready = "true";
    }

    close() {
      clearInterval(this.clock);
      this.chart.watcher.disconnect();
      this.panelWatcher.disconnect();
    }

    tools() {
      const { day, words, memory } = this;
      const choose = (key, label, options, read = (value) => value) => {
        const onchange = ({ target }) => {
          memory[key] = read(target.value);
          irrigation.remember({ sector: day.sectors[memory.sector], show: memory.show === "all" ? null : memory.show });
          this.arrange(true);
        };
        const select = make("select", { "aria-label": label, onchange }, ...options.map(([value, text]) => make("option", { value }, text)));
        select.value = memory[key];
        return select;
      };
      const oninput = ({ target }) => {
        memory.search = target.value;
        this.arrange(true);
      };
      const onkeydown = (event) => {
        const first = this.chart.lines.findIndex((line) => !line.group);
        if (first < 0 || !["Enter", "ArrowDown"].includes(event.key)) return;
        event.preventDefault();
        this.chart.element.focus();
        this.point(first);
        if (event.key === "Enter") this.open();
      };
      this.search = make("input", { type: "search", placeholder: words.search, "aria-label": words.search, value: memory.search, autocomplete: "off", oninput, onkeydown });
      const step = (name) => make("button", { type: "button", class: `gantt-${name}`, title: words[name], "aria-label": words[name], onclick: () => this.travel(name) });
      this.buttons = { undo: step("undo"), redo: step("redo") };
      const kinds = ["all", "unserved", "shortened", "pinned", "changed"];
      return make(
        "div",
        { class: "gantt-tools" },
        this.search,
        day.sectors.length > 1 && choose("sector", words.sector, [[-1, words.allSectors], ...day.sectors.map((name, at) => [at, name || words.noSector])], Number),
        choose("group", words.group, [["sector", words.bySector], ["grower", words.byGrower]]),
        choose("show", words.show, kinds.map((kind) => [kind, words[kind]])),
        day.editable && make("div", { class: "gantt-steps" }, this.buttons.undo, this.buttons.redo),
      );
    }

    /** The day as it now is. With `step`, a change of ours made it so; any other change ends what can be undone. */
    receive(day) {
      const { memory } = this;
      const { step } = day;
      if (step && step.to !== memory.revision && step.from === memory.revision) {
        if (step.kind === "edit") Object.assign(memory, { undo: [...memory.undo, step].slice(-MOST_UNDONE), redo: [] });
        else memory[step.kind === "undo" ? "redo" : "undo"].push(memory[step.kind].pop());
      } else if (memory.revision !== day.revision) Object.assign(memory, { undo: [], redo: [], order: step ? memory.order : day.order() });
      memory.revision = day.revision;
      Object.assign(this, { day, saving: false, asked: null, drag: null });
      this.verdicts.clear();
      this.chart.trial = null;
      this.arrange();
      this.say(day.said, "good");
      if (step) requestAnimationFrame(() => document.activeElement === document.body && this.chart.element.focus({ preventScroll: true }));
      this.enable();
    }

    enable() {
      for (const [name, button] of Object.entries(this.buttons)) button.disabled = this.saving || !this.memory[name].length;
      this.root.ariaBusy = this.saving;
    }

    arrange(fromTheTop) {
      const { chart, day, memory } = this;
      const [lines, was] = [day.lines(memory), chart.cursor];
      const at = was ? lines.findIndex((line) => (line.group ?? line.key) === (was.line.group ?? was.line.key)) : -1;
      chart.cursor = at < 0 ? null : { at, line: lines[at], request: day.requests.get(was.request?.id) };
      if (fromTheTop) chart.element.scrollTop = 0;
      if (fromTheTop && chart.trial && !this.saving) this.giveUp();
      chart.show(day, lines, memory.sector);
      this.nothing.hidden = lines.length > 0;
      const found = fromTheTop && memory.search && lines.find((line) => line.requests?.length);
      if (found) chart.reveal(0, found.requests[0].spans[0]);
    }

    say(text, tone, ...actions) {
      const { day, words } = this;
      this.status.className = `gantt-status ${text ? tone : ""}`;
      const buttons = actions.filter(Boolean).map(([label, onclick]) => make("button", { type: "button", onclick }, label));
      this.status.replaceChildren(make("span", {}, text || (day.editable ? words.hint : words.readOnly)), ...buttons);
    }

    /** Put the cursor on a line, and on one of its requests. */
    point(at, request, reveal = true) {
      const { chart } = this;
      const [line, was] = [chart.lines[at], chart.cursor];
      if (!line) return;
      request = request === undefined ? line.requests?.[0] : request;
      if (chart.trial && chart.trial.request !== request && !this.saving) this.giveUp();
      chart.cursor = { at, line, request };
      if (reveal) chart.reveal(at, request?.spans[0]);
      chart.redraw(at, was?.at);
    }

    /** Open the panel of the turn at the cursor, or of a new one; or fold a group. */
    open(minute = null) {
      const { line, request } = this.chart.cursor;
      if (line.group) {
        if (!this.memory.folded.delete(line.group)) this.memory.folded.add(line.group);
        return this.arrange();
      }
      if (!this.chart.trial) this.say();
      this.chart.clear(document.getElementById("turn-panel"));
      irrigation.remember({ hydrant: request?.id });
      send("gantt-pick", { request: request?.id, hydrant: line.hydrant || line.name, plot: line.hydrant ? line.name : "", minute });
    }

    // A move is tried while it is dragged or nudged, and made when it is dropped and holds.

    try(request, opens) {
      const { chart } = this;
      if (chart.trial?.request === request && chart.trial.opens === opens) return;
      chart.trial = { request, opens, tone: "asking" };
      this.judge();
    }

    giveUp() {
      this.chart.trial = null;
      this.chart.redraw(this.chart.cursor?.at);
      this.say();
    }

    drop() {
      const { trial } = this.chart;
      if (!trial) return;
      if (trial.request.served && trial.opens === trial.request.spans[0][0]) return this.giveUp();
      trial.dropped = true;
      this.judge();
    }

    /** Show the trial's verdict, or ask for it. One question is out at a time, so a quick hand does not pile them up. */
    judge() {
      const { chart, day, words } = this;
      const { trial } = chart;
      if (!trial || this.saving) return;
      const { request, opens } = trial;
      const key = `${opens} ${request.id}`;
      const [verdict, times] = [this.verdicts.get(key), day.times(shifted(request, opens))];
      trial.tone = !verdict ? "asking" : verdict.holds ? "good" : "bad";
      chart.redraw(chart.cursor?.at);
      if (!verdict) {
        this.say(fill(words.checking, { times }), "info");
        if (this.asked && performance.now() - this.asked.at < PATIENCE_MS) return;
        this.asked = { key, at: performance.now() };
        send("gantt-ask", { key, revision: day.revision, request: request.id, opens });
      } else if (verdict.holds && trial.dropped) this.move(request, opens);
      else if (verdict.holds) this.say(`${times} · ${verdict.text}`, "good", !this.drag && [words.move, () => this.drop()]);
      else {
        const { nearest, insist } = verdict;
        const elsewhere = nearest !== null && !(request.served && nearest === request.spans[0][0]);
        this.say(
          `${times} · ${verdict.text}`,
          "bad",
          !this.drag && elsewhere && [fill(words.moveTo, { time: day.time(nearest) }), () => this.move(request, nearest)],
          !this.drag && insist && [words.insist, () => (this.say(words.makingRoom, "info"), send("gantt-insist", { request: request.id, opens }))],
          !this.drag && [words.leave, () => (this.giveUp(), chart.element.focus({ preventScroll: true }))],
        );
      }
    }

    hear(answer) {
      if (answer.failed) {
        Object.assign(this, { saving: false, asked: null });
        this.giveUp();
        this.enable();
        return this.say(answer.failed, "bad");
      }
      if (answer.asked) return this.judge(); // a dialog has taken over
      if (answer.revision !== this.day.revision) return;
      this.verdicts.set(answer.key, answer);
      this.asked = null;
      this.judge();
    }

    move(request, opens) {
      this.chart.trial = { request, opens, tone: "good" };
      this.chart.redraw(this.chart.cursor?.at);
      this.save({ kind: "move", request: request.id, opens });
    }

    travel(kind) {
      const step = this.memory[kind].at(-1);
      if (step && !this.saving) this.save({ kind, patch: kind === "undo" ? step.before : step.after });
    }

    save(order) {
      this.saving = true;
      this.enable();
      this.say(this.words.saving, "info");
      if (!this.root.contains(document.activeElement) || document.activeElement.disabled) this.chart.element.focus({ preventScroll: true });
      send("gantt-order", order);
    }

    listen() {
      const { chart, memory } = this;
      const { element } = chart;
      const on = (type, handle) => element.addEventListener(type, handle.bind(this));
      on("scroll", () => element.isConnected && Object.assign(memory, { left: element.scrollLeft, top: element.scrollTop }));
      on("pointerdown", this.press);
      on("pointermove", this.pull);
      on("pointerup", this.release);
      on("pointercancel", () => {
        if (this.drag?.moved) this.giveUp();
        this.drag = null;
      });
      on("keydown", this.key);
    }

    press(event) {
      const row = event.target.closest("[data-line]");
      if (!row || event.button || !event.isPrimary) return;
      const bar = event.target.closest("[data-request]");
      const request = this.day.requests.get(bar?.dataset.request);
      // A finger scrolls the chart, unless it lands on the turn that is already chosen.
      const grips = bar && this.day.canMove(request) && !this.saving && (event.pointerType !== "touch" || bar.matches(".chosen"));
      const from = this.chart.trial?.request === request ? this.chart.trial?.opens : request?.spans[0][0];
      const aside = event.target.closest(".gantt-aside");
      const onName = Boolean(aside ?? event.target.closest(".gantt-name"));
      this.drag = { at: Number(row.dataset.line), request, grips, from, onName, x: event.clientX, minute: this.chart.minuteAt(event.clientX) };
      if (grips) this.chart.element.setPointerCapture(event.pointerId);
    }

    pull(event) {
      const { chart, drag } = this;
      if (!drag || (!drag.moved && Math.abs(event.clientX - drag.x) < DRAG_PX)) return;
      if (!drag.grips) {
        if (drag.request && event.pointerType !== "touch" && this.day.editable && !this.saving) this.say(this.words.begun, "warning");
        return void (this.drag = null);
      }
      if (!drag.moved) this.point(drag.at, drag.request, false);
      drag.moved = true;
      const { left, right } = chart.element.getBoundingClientRect();
      chart.element.scrollLeft += 8 * ((event.clientX > right - EDGE_PX) - (event.clientX < left + chart.namePx + EDGE_PX));
      this.try(drag.request, this.day.snap(drag.request, drag.from + chart.minuteAt(event.clientX) - drag.minute));
    }

    release() {
      const { drag } = this;
      this.drag = null;
      if (!drag) return;
      if (drag.moved) return this.drop();
      const free = !drag.request && !drag.onName && this.day.editable;
      this.point(drag.at, free ? null : drag.request, drag.onName);
      this.open(free ? drag.minute : null);
    }

    key(event) {
      const { chart, day } = this;
      const { at = -1, line, request } = chart.cursor ?? {};
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const way = { ArrowUp: -1, ArrowLeft: -1, PageUp: -1, ArrowDown: 1, ArrowRight: 1, PageDown: 1 }[event.key];
      const last = chart.lines.length - 1;
      if (event.key === "ArrowUp" || event.key === "ArrowDown") {
        const next = request && line.requests[line.requests.indexOf(request) + way];
        if (next) this.point(at, next);
        else this.point(Math.max(at + way, 0), chart.lines[at + way]?.requests?.at(way > 0 ? 0 : -1));
      } else if (event.key.startsWith("Page")) this.point(Math.min(Math.max(at + 15 * way, 0), last));
      else if (event.key === "Home" || event.key === "End") this.point(event.key === "Home" ? 0 : last);
      else if (way && line?.group) line.open === way < 0 && this.open();
      else if (way && request && day.canMove(request)) {
        if (this.saving) return event.preventDefault();
        const from = chart.trial?.opens ?? request.spans[0][0];
        const opens = day.snap(request, from + way * (event.shiftKey ? Math.max(60, request.step) : request.step));
        this.try(request, opens);
        chart.reveal(at, shifted(request, opens)[0]);
      } else if (way && request && day.editable) this.say(this.words.begun, "warning");
      else if ((event.key === "Enter" || event.key === " ") && line) chart.trial ? this.drop() : this.open();
      else if (event.key === "Escape" && chart.trial && !this.saving) {
        this.drag = null;
        this.giveUp();
      } else return;
      event.preventDefault();
    }
  }

  addEventListener("keydown", (event) => {
    if (!current?.root.isConnected || event.target.closest("input, textarea, select, [role=dialog]")) return;
    const key = event.key.toLowerCase();
    if (key === "/") current.search.select();
    else if ((event.ctrlKey || event.metaKey) && "zy".includes(key)) current.travel(key === "y" || event.shiftKey ? "redo" : "undo");
    else return;
    event.preventDefault();
  });

  addEventListener("unanswered", ({ detail }) => current?.root.isConnected && (current.saving || current.asked) && current.hear({ failed: detail }));

  // The panel's fields send their values when they lose the focus, and on an iPhone a button does not take it.
  addEventListener("pointerdown", ({ target }) => target.closest?.(".turn-buttons") && document.activeElement.blur());

  dash.gantt = {
    draw(text, query) {
      const root = document.getElementById("gantt");
      if (!text || !root) return;
      const day = new Day(JSON.parse(text));
      if (current?.root === root && root.dataset.ready) return current.receive(day);
      current?.close();
      current = new Workplace(root, day, query);
    },

    hear() {
      const answer = irrigation.triggered()[0]?.value;
      if (answer) current?.hear(answer);
    },

    closePanel(clicks) {
      if (!clicks) return;
      dash.set_props("turn-panel", { children: null });
      irrigation.remember({ hydrant: null });
      current?.chart.element.focus({ preventScroll: true });
    },
  };
})();
