// Sphinx's search, with the section that teaches a term first, and formulas typeset in excerpts.
(() => {
  const GLOSSARY = "book/reference/glossary";
  const EXCERPT = 260;
  const LEAD = 90;
  // While an excerpt is cut, each formula is one character, so that none is cut in half.
  const FIRST_MARK = 0xe000;
  const MARK = /([\ue000-\uf8ff])/;

  // The T of T-GCN would match every page, and have each letter t highlighted.
  const splitWhole = splitQuery;
  splitQuery = (query) => {
    const words = splitWhole(query).filter((word) => word.length > 1);
    return words.length > 0 ? words : splitWhole(query);
  };

  function headingAt(page, anchor) {
    const { alltitles, docnames } = Search._index;
    const isThere = ([file, id]) => docnames[file] === page && `#${id}` === anchor;
    return Object.keys(alltitles).find((heading) => alltitles[heading].some(isThere));
  }

  Scorer.score = (result) => {
    const [page, title, anchor, , score] = result;
    const heading = anchor && headingAt(page, anchor);
    if (heading && !title.endsWith(heading)) result[1] = `${title} > ${heading}`;
    return page === GLOSSARY ? score - 1 : score;
  };

  function proseOf(html, anchor) {
    const page = new DOMParser().parseFromString(html, "text/html");
    const article = page.querySelector("article");
    let part = page.getElementById(anchor.slice(1)) ?? article;
    if (part.matches("dt")) part = part.parentElement.querySelector(`#${CSS.escape(part.id)} ~ dd`);
    const clutter = "h1, script, style, .headerlink, .notebook-download, summary";
    part.querySelectorAll(`${clutter}, div.math`).forEach((element) => element.remove());
    // Code comes last, so that it is quoted only when the prose has no match.
    part.append(...part.querySelectorAll(".cell_input"));
    const formulas = [...part.querySelectorAll(".math")];
    const texs = formulas.map((formula) => formula.textContent);
    formulas.forEach((formula, n) => formula.replaceWith(String.fromCharCode(FIRST_MARK + n)));
    return { text: part.textContent.replace(/\s+/g, " ").trim(), texs };
  }

  // It is filled in later, so that Sphinx's highlighting cannot get into the TeX.
  function typeset(tex) {
    const formula = document.createElement("span");
    window.MathJax?.startup.promise.then(() => {
      formula.append(MathJax.tex2chtml(tex.slice(2, -2), { display: false }));
      MathJax.startup.document.clear();
      MathJax.startup.document.updateDocument();
    });
    return formula;
  }

  Search.makeSearchSummary = (html, stems, anchor) => {
    const { text, texs } = proseOf(html, anchor);
    const query = new URLSearchParams(location.search).get("q").trim().toLowerCase();
    const longestFirst = [...stems].sort((one, other) => other.length - one.length);
    const places = [query, ...longestFirst].map((words) => text.toLowerCase().indexOf(words));
    const place = places.find((found) => found >= 0) ?? 0;
    const start = place > LEAD ? text.indexOf(" ", place - LEAD) + 1 : 0;
    const end = text.indexOf(" ", start + EXCERPT);
    const words = end < 0 ? text.slice(start) : `${text.slice(start, end)} …`;
    const summary = document.createElement("p");
    summary.className = "context";
    for (const piece of `${start ? "… " : ""}${words}`.split(MARK)) {
      summary.append(MARK.test(piece) ? typeset(texs[piece.charCodeAt(0) - FIRST_MARK]) : piece);
    }
    return summary;
  };

  // A page on disk may not read another, so it can show no excerpts.
  DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol !== "file:";
})();
