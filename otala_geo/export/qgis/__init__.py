"""What QGIS finds inside the plan: a style for each layer, and a project that stacks them."""
