// Open the page's links to decisions with no reload, which would end the visitor's session.

addEventListener("click", (event) => {
  const link = event.target instanceof Element && event.target.closest("a[data-in-app]");
  const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey;
  if (!(link instanceof HTMLAnchorElement) || wantsNewTab) return;
  event.preventDefault();
  history.pushState({}, "", link.href);
  dispatchEvent(new PopStateEvent("popstate"));
});

export default function links() {}
