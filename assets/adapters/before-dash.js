// On Back and Forward Dash would build the whole page again. Only a listener that is added before Dash's can stop that.

addEventListener("popstate", (event) => {
  event.stopImmediatePropagation();
  dispatchEvent(new Event("addressrestored"));
});
