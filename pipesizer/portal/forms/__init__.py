"""One form builder, driven by the JSON schema of a typed input."""
