SwaggerUIBundle({
  dom_id: "#reference",
  url: document.getElementById("reference").dataset.schema,
  docExpansion: "none",
  defaultModelsExpandDepth: -1,
  // Its default would send the schema's address to another host.
  validatorUrl: null,
});
