"""mypyc compiles `min` and `max` of two numbers, and calls Python's for more."""


def least(first: float, second: float, third: float) -> float:
    return min(min(first, second), third)


def most(first: float, second: float, third: float) -> float:
    return max(max(first, second), third)
