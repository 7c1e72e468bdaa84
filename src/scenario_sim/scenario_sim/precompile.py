"""Compile everything that is compiled on first use. `make setup` runs this."""
