"""Keep a passing order in force while vehicles come, go and fall behind."""
