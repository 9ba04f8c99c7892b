// The search of a reference page. Its index is the page itself; `?search=words` opens it with a search.

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const input = /** @type {HTMLInputElement} */ (element("search"));

const entries = Array.from(document.querySelectorAll("article"), (article) => ({
  id: article.id,
  path: article.id.toLowerCase(),
  text: article.textContent.toLowerCase(),
  summary: article.querySelector(":scope > p")?.textContent ?? "",
}));

/**
 * Lower is better: a whole name, the start of one, a part of one, the module, the text.
 * @param {(typeof entries)[number]} entry
 * @param {string} word
 */
function distance({ path, text }, word) {
  const name = path.slice(path.lastIndexOf(".") + 1);
  const matches = [`.${path}`.endsWith(`.${word}`), name.startsWith(word), name.includes(word), path.includes(word), text.includes(word)];
  return matches.includes(true) ? matches.indexOf(true) : Infinity;
}

/** @param {(typeof entries)[number]} entry */
function listItem({ id, summary }) {
  const item = document.createElement("li");
  item.append(
    Object.assign(document.createElement("a"), { href: `#${id}`, textContent: id }),
    Object.assign(document.createElement("small"), { textContent: summary }),
  );
  return item;
}

function search() {
  const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = (words.length > 0 ? entries : [])
    .map((entry) => ({ entry, rank: words.reduce((sum, word) => sum + distance(entry, word), 0) }))
    .filter(({ rank }) => rank < Infinity)
    .sort((a, b) => a.rank - b.rank);
  element("results").replaceChildren(...found.map(({ entry }) => listItem(entry)));
  element("count").textContent = words.length > 0 ? `${String(found.length)} found` : "";
  element("contents").hidden = words.length > 0;
}

input.addEventListener("input", search);
input.addEventListener("keydown", (event) => {
  if (event.key === "Enter") element("results").querySelector("a")?.click();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === input) return;
  event.preventDefault();
  input.focus();
  input.select();
});
input.value = new URLSearchParams(location.search).get("search") ?? input.value;
search();
