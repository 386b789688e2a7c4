"""Opens users' files: text, tables and vector layers."""
