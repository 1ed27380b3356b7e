/** @type {[title: string, rows: [name: string, value: string][]][]} */
const events = JSON.parse(document.getElementById("events").textContent);
const rows = [...document.querySelectorAll(".row")];
const main = document.querySelector("main");
const nav = document.querySelector("nav");
let chosen = -1;

/** @type {(tag: string, ...children: (string | Node)[]) => HTMLElement} */
const element = (tag, ...children) => {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
};

/** @param {number} index */
function choose(index) {
  if (!rows[index]) return;
  rows[chosen]?.classList.remove("chosen");
  rows[(chosen = index)].classList.add("chosen");
  const [title, details] = events[rows[index].dataset.event];
  const list = element("dl");
  for (const [name, value] of details) {
    list.append(element("dt", name), element("dd", value));
    list.lastChild.classList.toggle("long", value.length > 60);
  }
  document.getElementById("details").replaceChildren(element("h3", title), list);
}

function markCurrentStep() {
  const sections = [...main.querySelectorAll("section")];
  const current = sections.findIndex((section) => section.getBoundingClientRect().bottom > 100);
  [...nav.children].forEach((link, index) => link.classList.toggle("current", index === current));
  const link = nav.children[current];
  if (link) nav.scrollTop = link.offsetTop - nav.offsetTop - nav.clientHeight / 2;
}

main.addEventListener("click", (click) => choose(rows.indexOf(click.target.closest(".row"))));
main.addEventListener("scroll", markCurrentStep, { passive: true });
addEventListener("keydown", (key) => {
  const move = { ArrowUp: -1, ArrowDown: 1 }[key.key];
  if (!move || chosen < 0) return;
  key.preventDefault();
  choose(chosen + move);
  const { top, bottom } = rows[chosen].getBoundingClientRect();
  main.scrollBy(0, Math.min(top - 110, 0) || Math.max(bottom + 30 - main.clientHeight, 0));
});
markCurrentStep();
