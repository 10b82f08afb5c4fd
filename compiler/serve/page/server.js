// The page's dealings with the server, the address bar and the browser's storage.

// Throws an Error whose message is for the user.
async function ask(request) {
  const body = JSON.stringify(request);
  if (utf8Length(body) > 1 << 20) throw new Error("The playground takes programs of up to 1 MB.");
  const response = await fetch("ask", { method: "POST", headers: { "Content-Type": "application/json" }, body }).catch(() => {
    throw new Error("The server does not answer. Is `talc serve` still running? Your program is kept in this page's address.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

// Storage may be full or forbidden, and the page works without it.
const kept = {
  get(key) {
    try {
      return JSON.parse(localStorage.getItem(`talc ${key}`));
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      localStorage.setItem(`talc ${key}`, JSON.stringify(value));
    } catch { /* as above */ }
  },
};

// A work is {language, mode, text, input, exercise}. It goes after the #, which the browser never sends anywhere.
const workInAddress = () => (location.hash.length > 1 ? Object.fromEntries(new URLSearchParams(location.hash.slice(1))) : null);

const addressOf = (work) => `#${new URLSearchParams(Object.entries(work).filter(([name, value]) => value || name === "text"))}`;

function download(name, text) {
  const address = URL.createObjectURL(new Blob([text]));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
