"""Downloads from an Overpass server: the query, the request, its failures and the cache."""
