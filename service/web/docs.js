SwaggerUIBundle({ url: "openapi.yaml", dom_id: "#browser", validatorUrl: null });
