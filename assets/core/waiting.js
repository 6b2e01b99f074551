// A page that waits for its model stays as it is, and loads anew once the server has an answer.

const PAUSE = 1000; // milliseconds

const isWaiting = () => document.getElementById("waiting") !== null;

export async function startWaiting() {
  while (!document.querySelector("main") || isWaiting()) {
    await new Promise((resolve) => setTimeout(resolve, PAUSE));
    if (!isWaiting()) continue;
    // The API holds this request while the model is being prepared.
    const answer = await fetch(`api/v1/${location.pathname.split("/").at(-1)}/scenario.json`).catch(() => null);
    if (answer && answer.status < 500 && isWaiting()) return location.reload();
  }
}
