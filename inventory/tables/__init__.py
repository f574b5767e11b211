"""Files to and from `Shop` records, with every input check. Free of Django."""
