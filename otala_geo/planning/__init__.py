"""From blocks to G, and from a solution to a plan: its routes, schedule and figures."""
