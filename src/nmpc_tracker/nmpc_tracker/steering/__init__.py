"""How the NMPC's problem is posed, and its steering rate checked, for each kind of steering."""
