"""From a `Problem` to a `Schedule`: rules, builder, search, figures and checker. Free of Django, files and zones."""
