// Nothing: setting it makes Typst drop the layouts that it has cached.
