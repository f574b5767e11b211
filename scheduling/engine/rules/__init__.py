"""Priority rules: how they are written, and how a schedule is built or a shop is run by one."""
