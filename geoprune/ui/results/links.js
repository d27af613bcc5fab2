// Open the page's links to decisions with no reload, which would end the visitor's session.

import { openLink } from "../js/address.js";

addEventListener("click", (event) => {
  const link = event.target instanceof Element && event.target.closest("a[data-in-app]");
  const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey;
  if (!(link instanceof HTMLAnchorElement) || wantsNewTab) return;
  event.preventDefault();
  openLink(link.href);
});

/** @param {{data: string | null}} component the address of another page, to open at once */
export default function links({ data }) {
  if (data && new URL(data, location.href).pathname !== location.pathname) openLink(data);
}
