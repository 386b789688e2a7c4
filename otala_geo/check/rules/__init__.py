"""One file for each subject. A rule takes a typed plan and yields a sentence for each fault."""
