/* global addEventListener, document, history, location */
// The query string is the page's only state: each control changes it, and the page is drawn from it.
import { addressOf, changed, readParameters } from './address.js';
import { byId } from './dom.js';
import { narrowCountries, showChips, showControls, showCountries, showRangeFaults } from './filters.js';
import { showLoading, showPage, showProblem } from './results.js';

const TYPING_PAUSE_MS = 200;

/** The search that the user wants. While they type, it is ahead of the address. */
let parameters;
let latestLoad;
let typingTimer;
/** The box whose typing made the current history entry. More typing there replaces that entry. */
let typedIn;

/** Drops whatever was under way for the search before this one. */
function want(wanted) {
  parameters = wanted;
  clearTimeout(typingTimer);
  latestLoad?.abort();
  showChips(parameters);
  showLoading(parameters);
}

/** Shows what the address asks for. Gives false if a newer search took its place. */
async function load(box) {
  typedIn = box;
  want(readParameters(location.search));
  showControls(parameters);

  const { signal } = (latestLoad = new AbortController());
  const reply = await fetchCities(signal);
  if (signal.aborted) return false;
  showRangeFaults(parameters, reply.issues);
  if (reply.facets) showCountries(reply.facets.country, parameters);
  if (reply.rows) showPage(reply, parameters);
  else showProblem(reply, parameters);
  return true;
}

/** Gives a page of cities, or problem details. */
async function fetchCities(signal) {
  const request = new URLSearchParams(parameters);
  request.set('count', 'true');
  request.set('facets', 'country');
  try {
    return await (await fetch(`/cities?${request}`, { signal })).json();
  } catch {
    return { detail: 'The server gave no answer. Is it still running?' };
  }
}

function visit(address, box) {
  const isSameStep = (box && box === typedIn) || new URL(address, location.href).href === location.href;
  history[isSameStep ? 'replaceState' : 'pushState'](null, '', address);
  return load(box);
}

function goToResults() {
  byId('results').focus({ preventScroll: true });
  byId('results').scrollIntoView();
}

document.addEventListener('input', ({ target }) => {
  if (target.id === 'country-filter') return narrowCountries();
  want(changed(parameters, { [target.name]: new FormData(target.form).getAll(target.name) }));
  if (target.matches('select, [type=checkbox]')) visit(addressOf(parameters));
  else typingTimer = setTimeout(visit, TYPING_PAUSE_MS, addressOf(parameters), target);
});

document.addEventListener('keydown', ({ key, target }) => {
  if (key === 'Enter' && target.matches('input[name]')) visit(addressOf(changed(parameters, {})));
});

document.addEventListener('click', async (event) => {
  const link = event.target.closest('a[href]');
  const isWithinPage = link?.origin === location.origin && link.pathname === location.pathname;
  if (!isWithinPage || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (link.matches('.skip')) return goToResults();

  const isShown = await visit(link.href);
  // Next and Previous are at the foot, where the new page's first row may be out of sight.
  if (isShown && link.matches('#paging a') && byId('rows').getBoundingClientRect().top < 0) goToResults();
});

addEventListener('popstate', () => load());
load();
