// Asks before a page with unsaved work is left, and renews a page whose server was restarted.
// It reads the mark that workspace_menu.py leaves on every page.
if (!window.invmodelsGuard) {
  window.invmodelsGuard = true;
  const mark = () => document.getElementById("invmodels-session");
  const app = document.querySelector('[data-testid="stApp"]');
  let session, atRisk, away;

  window.addEventListener("beforeunload", (event) => {
    if (atRisk) event.preventDefault();
  });

  setInterval(() => {
    const now = mark()?.dataset;
    if (!now) return;
    atRisk = "atRisk" in now;
    if (session && session !== now.session) {
      // The widgets on the screen belong to a session that is gone.
      const address = new URL(window.location);
      address.searchParams.set("reconnected", "1");
      window.location.replace(address);
    }
    session = now.session;
    // Streamlit reconnects without running the page, which would leave its buttons dead.
    const button = document.querySelector(".st-key-reconnect button:enabled");
    if (away && button && app.dataset.testConnectionState === "CONNECTED") {
      away = false;
      button.click();
    }
  }, 250);

  new MutationObserver(() => {
    away ||= app.dataset.testConnectionState !== "CONNECTED";
  }).observe(app, { attributeFilter: ["data-test-connection-state"] });
}
