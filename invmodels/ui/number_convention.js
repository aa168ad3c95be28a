// Streamlit's "localized" and "percent" formats read this, and take no locale from the server.
Object.defineProperty(navigator, "languages", {
  configurable: true,
  get: () => [window.invmodelsLocale],
});
