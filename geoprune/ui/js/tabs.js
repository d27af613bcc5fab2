// Where a page's tab leads: to the run that is shown now, with what was chosen on that page.

/**
 * @typedef {Record<string, string>} Params
 * @typedef {object} Rules
 * @property {string[]} names the parameters that every page shares
 * @property {string[]} viewNames those of them that say where one is looking in the run
 * @property {string[]} apart with one of these, the view is the page's own
 * @property {Record<string, string[]>} ties by a page's own parameter, those that it depends on
 * @typedef {object} Left a page as it was left
 * @property {Params} shared
 * @property {Params} own
 * @property {Record<string, string[]>} ties
 * @property {Params} [aside] another run that one of its links led to, for a look
 * @typedef {{view: Params, pages: Record<string, Left>}} Trail
 */

/**
 * The trail, with a page as it is now.
 * @param {Trail} trail @param {string} page @param {Params} params @param {Rules} rules
 * @param {Params} [aside] the parameters of a link to another run, which is being followed
 * @returns {Trail}
 */
export function withPage(trail, page, params, rules, aside) {
  const isApart = rules.apart.some((name) => name in params);
  const view = isApart ? trail.view : only(params, (name) => rules.viewNames.includes(name));
  const own = only(
    params,
    (name) => !rules.names.includes(name) || (isApart && rules.viewNames.includes(name)),
  );
  const left = {
    shared: { ...runOf(params, rules), ...view },
    own,
    ties: only(rules.ties, (name) => name in own),
    aside: aside && runOf(aside, rules),
  };
  return { view, pages: { ...trail.pages, [page]: left } };
}

/**
 * The parameters for going from one page, which the trail has, to another.
 * @param {Trail} trail @param {string} from @param {string} to @param {Rules} rules
 * @returns {Params}
 */
export function paramsOfTab(trail, from, to, rules) {
  const left = trail.pages[to];
  let { shared } = trail.pages[from];
  if (!left) return shared;
  if (left.aside && same(left.aside, runOf(shared, rules))) shared = left.shared;
  // A page that was left before any request was named has no place to have moved from.
  const hadPlace = "request" in left.shared || "time" in left.shared;
  const hasChanged = (/** @type {string} */ name) =>
    (hadPlace || !rules.viewNames.includes(name)) && shared[name] !== left.shared[name];
  const own = only(left.own, (name) => !left.ties[name]?.some(hasChanged));
  if (rules.apart.some((name) => name in own)) return { ...runOf(shared, rules), ...own };
  return { ...shared, ...only(own, (name) => !rules.viewNames.includes(name)) };
}

/** @param {Params} params @param {Rules} rules */
function runOf(params, { names, viewNames }) {
  return only(params, (name) => names.includes(name) && !viewNames.includes(name));
}

/** @template Value @param {Record<string, Value>} record @param {(name: string) => boolean} keeps */
function only(record, keeps) {
  return Object.fromEntries(Object.entries(record).filter(([name]) => keeps(name)));
}

/** @param {Params} a @param {Params} b */
function same(a, b) {
  return Object.keys({ ...a, ...b }).every((name) => a[name] === b[name]);
}
