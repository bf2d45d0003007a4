"""Files and frames in, checked tables out. Every parsing rule lives here."""
