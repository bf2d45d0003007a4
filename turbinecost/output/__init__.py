"""Results in; sentences, tables, figures and files out."""
