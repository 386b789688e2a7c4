"""One algorithm of Processing for each thing that the plugin does."""
