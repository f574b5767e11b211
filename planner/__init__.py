"""The site: settings, routes, the `ordo` command and its servers."""
