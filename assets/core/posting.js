// Sends a model's text to the server, which answers with its page or with its mistakes.

export const ROOT = new URL("../../../", import.meta.url).pathname;
export const MOST_BYTES = 100000; // of a model file
export const TOO_LARGE = `A model file can have ${MOST_BYTES.toLocaleString("en")} bytes at most.`;

/**
 * @param {string} text
 * @param {string} query
 * @param {AbortSignal} [signal]
 * @returns {Promise<Posting>}
 */
export async function postModel(text, query, signal) {
  const body = bytesOf(text);
  if (body.byteLength > MOST_BYTES) return { problems: [{ line: 1, message: TOO_LARGE }] };
  try {
    const response = await fetch(`${ROOT}page/model?${query}`, { method: "POST", body, signal });
    if (response.ok) return await response.json();
    if (response.status === 503) return { trouble: "The server is busy. Trying again…" };
    return { trouble: `The server answered with error ${response.status}. Trying again…` };
  } catch {
    return { trouble: "The server does not answer. Trying again…" };
  }
}

/**
 * For a server that has forgotten the page's model.
 *
 * @param {string} text
 * @returns {Promise<object>} What to take as the answer to the request that found it so.
 */
export async function postAgain(text) {
  const { trouble, problems } = await postModel(text, "");
  if (problems) return { errors: { model: problems[0].message } };
  await new Promise((resolve) => setTimeout(resolve, 100)); // the next request can reach yet another replica
  return trouble ? { trouble, seconds: 1 } : { dropped: true };
}

/** Why nothing can be shared or exported now, if the editor's text is not the page's model. */
export const behindText = () => /** @type {HTMLElement?} */ (document.querySelector("[data-behind]"))?.dataset.behind;

/**
 * A file that was UTF-16 can be too large as UTF-8.
 *
 * @param {string} text
 */
export function bytesOf(text) {
  const bytes = new TextEncoder().encode(text);
  if (bytes.length <= MOST_BYTES || 2 * text.length > MOST_BYTES) return bytes;
  const marked = 2 * text.length < MOST_BYTES ? `\ufeff${text}` : text;
  return Uint16Array.from({ length: marked.length }, (_, index) => marked.charCodeAt(index));
}
