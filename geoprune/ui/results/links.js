// Open the page's links to decisions with no reload, which would end the visitor's session.

addEventListener("click", (event) => {
  const link = event.target instanceof Element && event.target.closest("a[data-in-app]");
  const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey;
  if (!(link instanceof HTMLAnchorElement) || wantsNewTab) return;
  event.preventDefault();
  go(link.href);
});

/** @param {string} address */
function go(address) {
  history.pushState({}, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** @param {{data: string | null}} component the address of a link that the script follows */
export default function links({ data }) {
  if (data && new URL(data, location.href).pathname !== location.pathname) go(data);
}
