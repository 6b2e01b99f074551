// The browser's own `scrollIntoView` also scrolls the page that embeds ours.

/** @param {Element} node */
export function bringIntoView(node) {
  const covered = Number.parseFloat(getComputedStyle(node).scrollMarginTop) || 0;
  for (let holder = node.parentElement; holder; holder = holder.parentElement) {
    const isPage = holder === document.documentElement;
    const view = isPage ? new DOMRect(0, covered, innerWidth, innerHeight - covered) : holder.getBoundingClientRect();
    const { left, right, top, bottom } = node.getBoundingClientRect();
    holder.scrollBy(
      shortestMove(left - view.left, right - view.right),
      shortestMove(top - view.top, bottom - view.bottom),
    );
  }
}

/**
 * Of something larger than the view, the start is shown.
 *
 * @param {number} start  How far the node starts after the view does.
 * @param {number} end
 */
const shortestMove = (start, end) => Math.min(start, Math.max(0, end));

/** @param {HTMLElement} node */
export function moveFocusTo(node) {
  node.focus({ preventScroll: true });
  bringIntoView(node);
}
