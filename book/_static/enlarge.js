// A tap on a still figure opens it larger than the screen, to be moved about with a finger.
(() => {
  const viewer = document.body.appendChild(document.createElement("dialog"));
  viewer.className = "enlarged";
  viewer.setAttribute("aria-label", "Enlarged figure");
  viewer.innerHTML = '<button type="button">Close</button><div tabindex="0"></div>';
  viewer.addEventListener("click", () => viewer.close());
  const frame = viewer.lastElementChild;

  function enlarge(image, event) {
    const shown = image.getBoundingClientRect();
    const copy = Object.assign(new Image(), { src: image.currentSrc || image.src, alt: image.alt });
    const width = Math.max(Math.min(2 * shown.width, 1100), 1.4 * shown.width);
    const scale = width / shown.width;
    copy.style.cssText = `width: ${width}px; height: ${scale * shown.height}px`;
    frame.replaceChildren(copy);
    viewer.showModal();
    // Start at the part that was tapped. A key press has no place, and starts at the top.
    if (event.detail === 0) return frame.scrollTo(0, 0);
    frame.scrollTo(
      scale * (event.clientX - shown.left) - frame.clientWidth / 2,
      scale * (event.clientY - shown.top) - frame.clientHeight / 2,
    );
  }

  // Some browsers would print a gap for each figure that the reader has not yet come to.
  addEventListener("beforeprint", () => {
    for (const image of document.images) image.loading = "eager";
  });

  for (const picture of document.querySelectorAll("article picture")) {
    const button = document.createElement("button");
    button.type = "button";
    button.className = "enlarge";
    button.title = "Enlarge this figure";
    picture.replaceWith(button);
    button.append(picture);
    button.addEventListener("click", (event) => enlarge(picture.querySelector("img"), event));
  }
})();
