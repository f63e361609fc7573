// The routes lie beside this page, under whatever prefix a proxy has put before it.
const servers = [{ url: new URL(".", location.href).href.replace(/\/$/, "") }];
/** @param {(specification: object) => unknown} original */
const updateJsonSpec = (original) => (/** @type {object} */ specification) => original({ ...specification, servers });
const besideThisPage = () => ({ statePlugins: { spec: { wrapActions: { updateJsonSpec } } } });

const { SwaggerUIBundle } = /** @type {Record<string, any>} */ (globalThis);
SwaggerUIBundle({ url: "openapi.yaml", dom_id: "#browser", validatorUrl: null, plugins: [besideThisPage] });
