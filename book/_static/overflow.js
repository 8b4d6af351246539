// What is wider than the column is broken to fit, or else marked as something to scroll.
(() => {
  const overflows = (box) => box.scrollWidth > box.clientWidth + 1;

  function element(name, children = []) {
    const made = document.createElement(name);
    made.append(...children);
    return made;
  }

  // Formulas. MathJax 3 breaks no lines, so its typeset pieces are regrouped in boxes that wrap:
  // first at a wide space, then before a relation such as =, and last before a + or a −.
  const isWideSpace = (part) =>
    part.matches("mjx-remark") ||
    (part.matches("mjx-mstyle, mjx-mspace") &&
      parseFloat((part.firstElementChild ?? part).style.width) >= 1);
  const OPENING = ".mjx-c28, .mjx-c5B"; // ( and [
  const CLOSING = ".mjx-c29, .mjx-c5D";
  const isRelation = (part) => part.matches('mjx-mo[space="4"]');
  const isSum = (part) => part.matches('mjx-mo[space="3"]');

  function grouped(parts, [startsGroup, ...finer]) {
    if (!startsGroup) return parts;
    const groups = [[]];
    let depth = 0;
    for (const part of parts) {
      if (depth === 0 && groups.at(-1).length > 0 && startsGroup(part)) groups.push([]);
      groups.at(-1).push(part);
      depth += part.querySelectorAll(OPENING).length - part.querySelectorAll(CLOSING).length;
    }
    return groups.map((group) => element("mjx-group", grouped(group, finer)));
  }

  // A tag, and the environments that align lines, each put the formula in a table.
  function linesOf(parts) {
    const [only] = parts;
    if (parts.length !== 1 || !only.matches("mjx-mtable, mjx-mrow, mjx-texatom")) return [parts];
    if (!only.matches("mjx-mtable")) return linesOf([...only.children]);
    const rows = only.querySelector(":scope > mjx-table > mjx-itable").children;
    function inCell(cell) {
      const inside = [...cell.children].filter((part) => !part.matches("mjx-tstrut"));
      // Past the first two columns, a cell is a remark on its line.
      const isRemark = [...cell.parentElement.children].indexOf(cell) > 1 && inside.length > 0;
      return isRemark ? [element("mjx-remark", inside)] : inside;
    }
    return [...rows].flatMap((row) => linesOf([...row.children].flatMap(inCell)));
  }

  function breakFormula(box) {
    const whole = box.querySelector("mjx-math");
    if (!whole || box.querySelector(".broken")) return;
    const copy = whole.cloneNode(true);
    const tags = [...copy.querySelectorAll("mjx-labels mjx-mtext")];
    const lines = linesOf([...copy.children]).map((parts) =>
      element("mjx-row-of-groups", grouped(parts, [isWideSpace, isRelation, isSum])),
    );
    lines.at(-1).append(element("mjx-tag", tags));
    copy.replaceChildren(...lines);
    copy.classList.add("broken");
    copy.removeAttribute("style");
    whole.after(copy);
  }

  // Tables. One of words becomes a card for each row. One of numbers is read down its columns.
  function labelCells(table) {
    const headings = [...(table.tHead?.rows[0]?.cells ?? [])];
    const cells = [...table.querySelectorAll("tbody :is(td, th)")];
    const inWords = cells.filter((cell) => /\p{L}{3}/u.test(cell.textContent)).length;
    const isPlain = table.tHead?.rows.length === 1 && !table.querySelector("[rowspan], [colspan]");
    if (!isPlain || inWords < 0.6 * cells.length) return false;
    for (const cell of cells.filter((each) => each.cellIndex > 0)) {
      if (cell.querySelector(".cell-label")) continue;
      const label = element("span", headings[cell.cellIndex].cloneNode(true).childNodes);
      label.className = "cell-label";
      label.ariaHidden = "true";
      cell.prepend(label);
    }
    return true;
  }

  // It fits, but a sentence runs down its column a word or two at a time.
  function isCramped(table) {
    const isSentence = (cell) => cell.textContent.trim().split(/\s+/).length > 6;
    const slim = [...table.querySelectorAll("td")].filter((cell) => cell.clientWidth < 130);
    return table.clientWidth < 540 && slim.some(isSentence);
  }

  // The browser takes a formula for a picture, and would start a line with the comma after it.
  function tiePunctuation(formula) {
    const after = formula.nextSibling;
    if (after?.nodeType !== Node.TEXT_NODE || !/^[.,;:?)]/.test(after.data)) return;
    after.splitText(after.data.match(/^[.,;:?)]+/)[0].length);
    const tied = document.createElement("span");
    tied.className = "tied";
    formula.before(tied);
    tied.append(formula, after);
  }

  function fit(box) {
    box.classList.remove("fit-broken", "fit-tight", "fit-cards");
    const table = box.querySelector("table");
    if (overflows(box) && box.matches(".math")) {
      breakFormula(box);
      box.classList.add("fit-broken");
    } else if (table && (overflows(box) || isCramped(table))) {
      box.classList.add("fit-tight");
      const needsMore = overflows(box) || isCramped(table);
      if (needsMore && labelCells(table)) box.classList.replace("fit-tight", "fit-cards");
    }
    mark(box);
  }

  function mark(box) {
    const isCut = overflows(box);
    box.classList.toggle("scrolls", isCut);
    box.classList.toggle("more-to-come", box.scrollLeft + box.clientWidth < box.scrollWidth - 2);
    if (isCut) box.tabIndex = 0; // So that the keys can scroll it.
    // Code is often cut, and its fading edge says so. A formula or a table could look complete.
    const note = box.nextElementSibling?.matches(".scroll-note") ? box.nextElementSibling : null;
    if (!isCut) note?.remove();
    if (!isCut || note || box.matches("pre")) return;
    box.after(element("p", ["Scroll sideways for more →"]));
    box.nextElementSibling.className = "scroll-note";
  }

  async function start() {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    document.querySelectorAll("article span.math").forEach(tiePunctuation);
    const kinds = "div.math, .pst-scrollable-table-container, .output.text_html, pre";
    // A box in a closed fold gets its width when that opens, and a phone may be turned.
    const widths = new WeakMap();
    const observer = new ResizeObserver((changes) => {
      for (const { target, contentRect } of changes) {
        if (widths.get(target) === contentRect.width) continue;
        widths.set(target, contentRect.width);
        requestAnimationFrame(() => fit(target));
      }
    });
    for (const box of document.querySelectorAll(`article :is(${kinds})`)) {
      observer.observe(box);
      box.addEventListener("scroll", () => mark(box), { passive: true });
    }
    document.documentElement.dataset.fitting = "on";
  }

  addEventListener("load", start);
})();
