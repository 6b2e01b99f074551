// The editor builds a model's page anew after each change. All that the page's scripts have started ends with its life.

let life = new AbortController();

export const pageLife = () => life.signal;

/** @param {() => unknown} cleanUp */
export const atEndOfPage = (cleanUp) => life.signal.addEventListener("abort", cleanUp);

export function endPage() {
  life.abort();
  life = new AbortController();
}
