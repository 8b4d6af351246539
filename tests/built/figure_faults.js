// Measures every label of the drawing that the browser chose for this figure, at the size shown.
async (image) => {
  const SMALLEST_TYPE = 10;
  const name = image.alt.slice(0, 40);
  image.loading = "eager";
  await image.decode();
  if (!image.currentSrc.endsWith(".svg")) return [`${name}: there is no narrow drawing`];
  const holder = document.body.appendChild(document.createElement("div"));
  holder.innerHTML = await (await fetch(image.currentSrc)).text();
  const svg = holder.querySelector("svg");
  svg.style.cssText = `width: ${image.getBoundingClientRect().width}px; height: auto`;
  const frame = svg.getBoundingClientRect();
  const faults = [];
  // Matplotlib draws each line of text as a group of letters 100 units high, after a comment.
  const labels = [...svg.querySelectorAll("g[id^=text_] g[transform*=scale]")].map((line) => {
    const { a, b } = line.getScreenCTM();
    const words = line.previousSibling?.previousSibling?.data;
    return { words, size: 100 * Math.hypot(a, b), box: line.getBoundingClientRect(), a, b };
  });
  if (labels.length === 0) faults.push("no label was found");
  for (const [place, { words, size, box }] of labels.entries()) {
    if (size < SMALLEST_TYPE) faults.push(`${words} is ${size.toFixed(1)} px`);
    const beyond = Math.max(frame.left - box.left, box.right - frame.right,
                            frame.top - box.top, box.bottom - frame.bottom);
    if (beyond > 0.5) faults.push(`${words} is clipped`);
    for (const other of labels.slice(0, place)) {
      const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
      const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
      if (across > 1 && down > 1) faults.push(`${words} lies on ${other.words}`);
    }
  }
  holder.remove();
  return faults.map((fault) => `${name}: ${fault}`);
}
