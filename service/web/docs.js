// The routes lie beside this page, under whatever prefix a proxy has put before it.
const servers = [{ url: new URL(".", location.href).href.replace(/\/$/, "") }];
const updateJsonSpec = (original) => (specification) => original({ ...specification, servers });
const besideThisPage = () => ({ statePlugins: { spec: { wrapActions: { updateJsonSpec } } } });

SwaggerUIBundle({ url: "openapi.yaml", dom_id: "#browser", validatorUrl: null, plugins: [besideThisPage] });
