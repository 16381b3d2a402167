// The Data page's drop zones. Files go to `app/_server/uploads.py` as they are, and the token
// that it answers with becomes a setting of the page.
window.factorscope ??= {};

(() => {
  const NO_ANSWER = "The files did not reach the server. If it was stopped, start it and drop them again.";
  let subject = null;

  // XMLHttpRequest, because fetch cannot tell how much has been sent.
  function post(files, onProgress) {
    const form = new FormData();
    files.forEach((file) => form.append("files", file));
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.open("POST", `${factorscope.prefix}_api/upload`);
    const reply = new Promise((resolve) => {
      request.onloadend = () => {
        const refused = `The server refused the files (${request.status} ${request.statusText}).`;
        resolve(request.response ?? { error: request.status ? refused : NO_ANSWER });
      };
    });
    request.send(form);
    return { request, reply };
  }

  async function send(zone, files, { limit, tooLarge }) {
    if (files.reduce((bytes, file) => bytes + file.size, 0) > limit) {
      return factorscope.report("upload", `${files[0].name}: ${tooLarge}`);
    }
    zone.sending?.abort();
    const { request, reply } = post(files, (share) => (zone.dataset.sent = Math.floor(100 * share)));
    zone.sending = request;
    zone.dataset.sent = 0;
    zone.setAttribute("aria-busy", true);
    const { token, error } = await reply;
    // A later drop has taken its place, or the visitor has left the page.
    if (zone.sending !== request || !zone.isConnected) return;
    zone.setAttribute("aria-busy", false);
    factorscope.report("upload", error);
    if (token) factorscope.set({ ...JSON.parse(zone.dataset.resets), [zone.dataset.upload]: token });
  }

  // Dash has no plain file input. This one covers its zone, so it takes drops as well as clicks.
  factorscope.dropZones = (limits) => {
    subject = null;
    for (const zone of document.querySelectorAll("[data-upload]:not(:has(input))")) {
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
      input.addEventListener("change", () => {
        const files = [...input.files];
        input.value = "";
        if (files.length) send(zone, files, limits);
      });
      for (const type of ["dragenter", "dragleave", "drop"]) {
        input.addEventListener(type, () => zone.toggleAttribute("data-over", type === "dragenter"));
      }
      zone.append(input);
    }
    return window.dash_clientside.no_update;
  };

  // Once for each new set of files, and not for each option that is tried on them.
  factorscope.showPreview = (next) => {
    if (next && next !== subject) {
      requestAnimationFrame(() => document.getElementById("preview")?.scrollIntoView());
    }
    subject = next;
  };
})();
