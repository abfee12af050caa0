// Pointing at a group, a phase or an arrow lights up everything of those groups.

const groupsOf = new WeakMap();
let lit = [];

function light(groups) {
  lit = groups;
  for (const element of document.querySelectorAll("[data-groups]")) {
    element.classList.toggle("lit", isLit(groupsOf.get(element)));
  }
}

const isLit = (groups) => groups.some((group) => lit.includes(group));

/** Makes an element stand for some groups. One that only `points` lights the others, and not itself. */
export function ofGroups(groups, element, { points = false } = {}) {
  if (!points) {
    groupsOf.set(element, groups);
    element.dataset.groups = groups.join(" ");
    element.classList.toggle("lit", isLit(groups));
  }
  for (const name of ["pointerenter", "focusin"]) element.addEventListener(name, () => light(groups));
  for (const name of ["pointerleave", "focusout"]) element.addEventListener(name, () => light([]));
  return element;
}
