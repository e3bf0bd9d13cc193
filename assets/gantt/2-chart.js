// Draws the Gantt chart. Only the lines in view are in the page, so 30,000 requests cost no more than 30.
(function () {
  const { FLAGS, shifted } = window.gantt;
  const SPARE_PX = 240; // drawn above and below what is in view
  const SECTOR_PX = 52;
  const HOUR_PX = { least: 14, narrow: 34 }; // on a phone the day scrolls sideways, so that a finger can hit a quarter of an hour
  const LEAST_TICK_PX = 56;
  const LETTER_PX = 6.6;

  /** An element. Children that are text stay text. */
  function make(tag, attributes = {}, ...children) {
    const drawn = ["svg", "path"].includes(tag);
    const element = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
      else if (value !== null && value !== undefined) element.setAttribute(name, value);
    }
    element.append(...children.filter((child) => child || child === 0));
    return element;
  }

  const fill = (template, values) => template.replace(/\{(\w+)\}/g, (_, name) => values[name]);
  let numbers; // made once, and only on this page: that takes a while
  const number = (value) => (numbers ??= new Intl.NumberFormat(document.documentElement.lang)).format(value.toFixed(value < 100 ? 1 : 0));

  class Chart {
    constructor(label) {
      this.top = make("div", { class: "gantt-top", "aria-hidden": true });
      this.rows = make("div", { class: "gantt-rows", role: "rowgroup" });
      this.element = make("div", { class: "gantt-view", role: "grid", tabindex: 0, "aria-label": label, "aria-describedby": "gantt-keys" }, this.top, this.rows);
      this.drawn = new Map();
      this.rowPx = matchMedia("(pointer: coarse)").matches ? 38 : 30;
      this.cursor = null; // {line, request}: where the keyboard is
      this.trial = null; // {request, opens, tone}: a move that is being tried
      this.element.addEventListener("scroll", () => this.drawRows(), { passive: true });
      this.watcher = new ResizeObserver(() => this.day && this.element.clientWidth !== this.width && this.draw());
      this.watcher.observe(this.element);
    }

    show(day, lines, sector) {
      Object.assign(this, { day, lines, sector, tops: new Float64Array(lines.length + 1) });
      const sectors = new Set(lines.map((line) => line.sector).filter((own) => own !== null));
      if (sectors.size === 1) [this.sector] = sectors;
      lines.forEach((line, at) => (this.tops[at + 1] = this.tops[at] + (this.hasFlow(line) ? SECTOR_PX : this.rowPx)));
      this.rows.style.height = `${this.tops.at(-1)}px`;
      this.element.ariaRowCount = lines.length;
      this.draw();
    }

    draw() {
      const { day, element } = this;
      this.width = element.clientWidth;
      const narrow = this.width < 560;
      this.namePx = narrow ? 112 : this.width < 900 ? 190 : 240;
      this.trackPx = Math.max(this.width - this.namePx, (day.minutes / 60) * (narrow ? HOUR_PX.narrow : HOUR_PX.least));
      const lengths = day.clockTime ? [60, 120, 180, 240] : [1, 2, 3, 4, 6, 8, 12, 24].map((count) => count * day.period);
      this.tick = lengths.find((minutes) => this.px(minutes) >= LEAST_TICK_PX) ?? lengths.at(-1);
      const sizes = { name: this.namePx, track: this.trackPx, tick: this.px(this.tick) };
      sizes.above = element.getBoundingClientRect().top + scrollY;
      for (const [name, px] of Object.entries(sizes)) element.style.setProperty(`--${name}`, `${px}px`);
      this.drawn.clear();
      this.rows.replaceChildren();
      this.drawTop();
      this.drawRows();
    }

    /** The sector in hand; but the district (−1), if only that has a limit. */
    onTop(own) {
      return own >= 0 && (this.day.limits(own).length || !this.day.limits(-1).length) ? own : -1;
    }

    hasFlow(line) {
      return Boolean(line.group) && line.sector !== null && line.sector !== this.onTop(this.sector);
    }

    px(minutes) {
      return (minutes / this.day.minutes) * this.trackPx;
    }

    minuteAt(clientX) {
      return ((clientX - this.rows.getBoundingClientRect().left - this.namePx) / this.trackPx) * this.day.minutes;
    }

    lineAt(y) {
      let [low, high] = [0, this.lines.length];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        if (this.tops[middle] <= y) low = middle;
        else high = middle;
      }
      return low;
    }

    /** The clock, and the flow of the sector in hand or else of the district. */
    drawTop() {
      const { day } = this;
      const sector = this.onTop(this.cursor?.line.sector ?? this.sector);
      const present = day.present;
      const clock = make("div", { class: "gantt-clock" });
      for (let minute = 0; this.px(day.minutes - minute) > 36; minute += this.tick) {
        const covered = Math.abs(this.px(present - minute) - 22) < 38 && present >= 0; // by the time now
        clock.append(make("span", { style: `left:${this.px(minute)}px` }, covered ? "" : day.tickLabel(minute)));
      }
      const today = present >= 0 && present <= day.minutes;
      if (today) clock.append(make("time", { style: `left:${Math.min(Math.max(this.px(present), 20), this.trackPx - 20)}px` }, day.time(Math.floor(present))));
      this.element.classList.toggle("today", today);
      this.element.style.setProperty("--now", `${this.px(present)}px`);
      this.element.style.setProperty("--past", `${this.px(Math.min(Math.max(day.firstFree, 0), day.minutes))}px`);
      const [picture, words] = this.flowPicture(sector);
      const name = make("div", { class: "gantt-name" }, make("strong", {}, sector < 0 ? day.words.district : day.sectors[sector]), make("span", {}, words));
      this.top.replaceChildren(name, make("div", { class: "gantt-track" }, clock, picture));
    }

    flowPicture(sector) {
      const { day } = this;
      const [flow, limits] = [day.flow(sector, this.trial), day.limits(sector)];
      const peak = flow.reduce((most, lps) => Math.max(most, lps), 0);
      const highest = Math.max(peak, ...limits.map((limit) => limit[2]), 1e-9) * 1.08;
      const y = (lps) => (100 * (1 - lps / highest)).toFixed(1);
      let area = "M0 100";
      flow.forEach((lps, minute) => (!minute || Math.abs(lps - flow[minute - 1]) > 1e-9) && (area += `H${minute}V${y(lps)}`));
      let over = "";
      for (const [from, until, most] of limits) {
        for (let minute = Math.ceil(from); minute < until; minute++) if (flow[minute] > most + 1e-6) over += `M${minute} 100V${y(flow[minute])}h1V100z`;
      }
      const picture = make(
        "svg",
        { class: "gantt-flow", viewBox: `0 0 ${day.minutes} 100`, preserveAspectRatio: "none", "aria-hidden": true },
        make("path", { class: "area", d: `${area}H${day.minutes}V100z` }),
        over && make("path", { class: "over", d: over }),
        limits.length > 0 && make("path", { class: "limit", d: limits.map(([from, until, most]) => `M${from} ${y(most)}H${until}`).join("") }),
      );
      const limit = limits.length && limits.every((one) => one[2] === limits[0][2]) ? number(limits[0][2]) : null;
      return [picture, fill(limit === null ? day.words.peak : day.words.peakOf, { peak: number(peak), limit })];
    }

    drawRows() {
      if (!this.day) return;
      const { scrollTop } = this.element;
      const scrollLeft = this.trackPx > this.width - this.namePx ? this.element.scrollLeft : null;
      const [first, last] = [scrollTop - SPARE_PX, scrollTop + innerHeight + SPARE_PX].map((y) => this.lineAt(y));
      const wanted = new Set(this.cursor ? [this.cursor.at] : []); // a screen reader is reading that one
      for (let at = first; at <= last && at < this.lines.length; at++) wanted.add(at);
      for (const [at, row] of this.drawn) if (!wanted.has(at)) this.drawn.delete(at) && row.remove();
      let after = null;
      for (const at of [...wanted].sort((one, other) => other - one)) {
        if (!this.drawn.has(at)) this.drawn.set(at, this.rows.insertBefore(this.row(at), after));
        after = this.drawn.get(at);
        if (scrollLeft !== null) this.pointAside(after, this.lines[at], scrollLeft);
      }
      if (this.cursor) this.element.setAttribute("aria-activedescendant", "gantt-cursor");
      else this.element.removeAttribute("aria-activedescendant");
    }

    /** Where the day scrolls sideways, a row whose turns are all out of sight says when they are. */
    pointAside(row, { requests }, scrollLeft) {
      if (!requests?.length) return;
      const spans = requests.flatMap((request) => request.spans);
      const ahead = spans.find((span) => this.px(span[1]) > scrollLeft + 8);
      const inSight = this.trial?.request.outlet === requests[0].outlet || (ahead && this.px(ahead[0]) < scrollLeft + this.width - this.namePx - 8);
      const times = requests.some((request) => request.served) ? this.day.times([ahead ?? spans.at(-1)]) : this.day.words.unserved;
      const text = inSight ? "" : ahead ? `${times} ›` : `‹ ${times}`;
      const hint = row.querySelector(".gantt-aside") ?? row.lastChild.appendChild(make("span", { class: "gantt-aside", "aria-hidden": true }));
      if (hint.textContent !== text) hint.textContent = text;
    }

    /** After the cursor or the trial has changed: the lines that it left and reached, and the flows. */
    redraw(...places) {
      for (const [at, row] of this.drawn) {
        const line = this.lines[at];
        if (!places.includes(at) && !(line.group && line.sector === this.cursor?.line.sector)) continue;
        const fresh = this.row(at);
        row.replaceWith(fresh);
        this.drawn.set(at, fresh);
      }
      this.drawTop();
      this.drawRows();
    }

    row(at) {
      const line = this.lines[at];
      const here = this.cursor?.at === at;
      const [name, track] = line.group ? this.groupCells(line) : this.outletCells(line, here);
      if (here && !this.cursor.request) name.id = "gantt-cursor";
      const place = `top:${this.tops[at]}px;height:${this.tops[at + 1] - this.tops[at]}px`;
      const classes = `gantt-row${line.group ? " group" : ""}${here ? " here" : ""}`;
      return make("div", { class: classes, role: "row", style: place, "aria-rowindex": at + 1, "data-line": at }, name, track);
    }

    groupCells(line) {
      const [picture, words] = this.hasFlow(line) ? this.flowPicture(line.sector) : [];
      const title = make("strong", {}, line.name, make("small", {}, ` ${number(line.count)}`));
      return [
        make("div", { class: "gantt-name", role: "rowheader", "aria-expanded": line.open }, title, words && make("span", {}, words)),
        make("div", { class: "gantt-track", role: "none" }, picture),
      ];
    }

    outletCells(outlet, here) {
      const { day } = this;
      const box = ([opens, closes]) => `left:${this.px(opens)}px;width:${Math.max(this.px(closes - opens), 3)}px`;
      const mark = (kind, span, title) => make("div", { class: `gantt-${kind}`, style: box(span), title, "aria-hidden": true });
      const track = make("div", { class: "gantt-track", role: "none" });
      const chosen = here && this.cursor.request;
      if (chosen && chosen.latest - chosen.earliest < Math.min(day.minutes, 1440)) track.append(mark("window", [chosen.earliest, chosen.latest]));
      track.append(...outlet.was.map((span) => mark("was", span, `${day.words.was} ${day.times([span])}`)));
      track.append(...outlet.fixed.map((load) => mark("fixed", load, day.words.fixed)));
      for (const request of outlet.requests) {
        const trial = this.trial?.request === request ? this.trial : null;
        const spans = trial ? shifted(request, trial.opens) : request.spans;
        const states = Object.keys(FLAGS).filter((flag) => request.flags & FLAGS[flag]);
        if (!request.served && !trial) states.unshift("unserved");
        const said = [request.served || trial ? day.times(spans) : "", ...states.map((state) => day.words[state])].filter(Boolean).join(" · ");
        const classes = ["gantt-bar", ...states, request === chosen && "chosen", trial && `trial ${trial.tone}`, !day.canMove(request) && "locked"];
        if (trial && request.served) track.append(...request.spans.map((span) => mark("was", span)));
        spans.forEach((span, pulse) => {
          const text = request.served || trial ? day.times([span]) : day.words.unserved;
          const fits = text.length * LETTER_PX + 10 < this.px(span[1] - span[0]);
          const beside = spans.length === 1 && outlet.requests.length === 1 && (this.px(day.minutes - span[1]) > 90 ? "after" : "before");
          const label = (fits || beside) && make("span", { class: fits ? null : beside }, text);
          const reading = pulse ? { "aria-hidden": true } : { role: "gridcell", "aria-label": `${outlet.name} ${outlet.owner}: ${said}`, id: request === chosen ? "gantt-cursor" : null };
          track.append(make("div", { class: classes.filter(Boolean).join(" "), style: box(span), title: said, "data-request": request.id, ...reading }, label));
        });
      }
      const title = [outlet.name, outlet.hydrant, outlet.owner].filter(Boolean).join(" · ");
      return [make("div", { class: "gantt-name", role: "rowheader", title }, make("strong", {}, outlet.name), make("span", {}, outlet.owner)), track];
    }

    /** On a narrow screen the panel lies over the foot of the page: bring the cursor's line out from under it. */
    clear(panel) {
      const row = this.drawn.get(this.cursor?.at);
      if (!row || !panel.offsetHeight || getComputedStyle(panel).position !== "fixed") return;
      scrollBy(0, Math.max(row.getBoundingClientRect().bottom + 2 * this.rowPx - panel.getBoundingClientRect().top, 0));
    }

    /** Scroll no further than needed to see a line, and a span of it. */
    reveal(at, span) {
      const { element } = this;
      const within = (now, from, until, room) => Math.min(Math.max(now, until - room), from);
      element.scrollTop = within(element.scrollTop, this.tops[at], this.tops[at + 1], element.clientHeight - this.top.offsetHeight);
      if (span) element.scrollLeft = within(element.scrollLeft, this.px(span[0]) - 24, this.px(span[1]) + 24, this.width - this.namePx);
    }
  }

  Object.assign(window.gantt, { Chart, make, fill });
})();
