"""Reading the files that users bring: gauge records, sections and catalogues."""
