"""The site: settings, routes, the `ordo` command and its servers."""

from planner import forwarding

forwarding.install()
