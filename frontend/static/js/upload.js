// Refuses an upload that is over the limits before it is sent, and says when one is under way.
const form = document.getElementById("upload");
const status = form.querySelector("[role=status]");
const button = form.querySelector("button");
const hint = status.textContent;

form.addEventListener("submit", (event) => {
  const files = [...form.querySelectorAll("[type=file]")].flatMap((input) => [...input.files]);
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  if (files.length > form.dataset.mostFiles || bytes > form.dataset.mostBytes) {
    event.preventDefault();
    status.textContent = `That is too much at once: zip the files, or send them in parts. ${hint}`;
  } else {
    button.disabled = true;
    status.textContent = `Uploading ${Math.ceil(bytes / 2 ** 20)} MB. Keep this page open.`;
  }
});

// The Back button restores the page as it was left.
addEventListener("pageshow", () => {
  button.disabled = false;
  status.textContent = hint;
});
