// Goes through a deck with every step shown, and returns what a room would find wrong with it.
async () => {
  const SMALLEST_TYPE = 20;
  const SMALLEST_READOUT = 24;
  const LOWEST_PICTURE = 280;
  const SLACK = 2;
  const faults = [];

  for (const [index, slide] of Reveal.getSlides().entries()) {
    Reveal.slide(index, 0, 99);
    const all = (selector) => [...slide.querySelectorAll(selector)];
    const report = (fault) => faults.push(`slide ${index + 1}: ${fault}`);
    while (all(".explorable:not(.explorable-live)").length) {
      await new Promise(requestAnimationFrame);
    }

    for (const column of all(".column")) {
      const room = column.getBoundingClientRect();
      const parts = column.querySelectorAll("p, li, table, pre, figure, input, .math svg > g");
      for (const part of parts) {
        const box = part.getBoundingClientRect();
        if (box.height === 0) continue;
        const excess = Math.max(
          room.top - box.top,
          box.bottom - room.bottom,
          room.left - box.left,
          box.right - room.right,
          part.matches("pre") ? part.scrollWidth - part.clientWidth : 0,
        );
        if (excess > SLACK) report(`<${part.localName}> overflows by ${Math.round(excess)}`);
      }
    }
    for (const listing of all(".listing")) {
      const size = parseFloat(getComputedStyle(listing).fontSize);
      if (size < SMALLEST_TYPE) report(`code is only ${size} high`);
    }
    for (const readout of all(".explorable .role-mark text, input[type=range] + span")) {
      const size = parseFloat(getComputedStyle(readout).fontSize) * (readout.getScreenCTM?.().a ?? 1);
      if (size < SMALLEST_READOUT) report(`${readout.textContent} is only ${size} high`);
      const frame = readout.closest("svg, label").getBoundingClientRect();
      if (readout.getBoundingClientRect().right > frame.right + SLACK) report("a readout is cut");
    }
    for (const picture of all(".column img")) {
      if (picture.naturalWidth === 0) report(`${picture.src} is missing`);
      if (picture.height < LOWEST_PICTURE) report(`a picture is only ${picture.height} high`);
    }
    if (all(".math:not(:has(svg)), [data-mml-node=merror], .math [fill=red]").length) {
      report("a formula is not typeset");
    }
    if (/\$|\\\(|\{\{|^@|%%/m.test(slide.innerText + all(".notes")[0].textContent)) {
      report("markup shows");
    }
  }
  return faults;
}
