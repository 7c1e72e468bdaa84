"""Hold vehicles for road users that do not take part."""
