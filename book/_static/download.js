// From a folder, a browser ignores a link's "download" and shows the file. It will run a script,
// though, so the build gives each file a twin that hands its text to saveFile.
function saveFile(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
}

for (const link of document.querySelectorAll(".notebook-download a, .btn-download-source-button")) {
  link.download = "";
  link.addEventListener("click", (event) => {
    if (location.protocol !== "file:") return;
    event.preventDefault();
    document.head.appendChild(document.createElement("script")).src = `${link.href}.js`;
  });
}
