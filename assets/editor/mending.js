// What one click can do about a mistake. The server works it out, in `simulation/language/mistakes/`.

/**
 * @param {string} text  The one that the fix was made for.
 * @param {Fix} fix
 * @returns {Edit}
 */
export function editFor(text, { first_line, last_line, before, selected, after }) {
  const lines = text.split("\n");
  const start = lines.slice(0, first_line - 1).reduce((sum, line) => sum + line.length + 1, 0);
  const cursor = start + before.length;
  return {
    start,
    end: lines.slice(0, last_line).join("\n").length,
    text: before + selected + after,
    selection: [cursor, cursor + selected.length],
  };
}
