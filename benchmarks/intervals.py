"""An error rate with its count and its interval, since a rate may rest on very few errors."""

import math


def chance_of_at_most(errors: int, trials: int, rate: float) -> float:
    def log_chance(count: int) -> float:
        ways = math.lgamma(trials + 1) - math.lgamma(count + 1) - math.lgamma(trials - count + 1)
        return ways + count * math.log(rate) + (trials - count) * math.log1p(-rate)

    return sum(math.exp(log_chance(count)) for count in range(errors + 1))


def rate_at(chance: float, errors: int, trials: int) -> float:
    """The rate at which at most `errors` occur with this `chance`, by bisection."""
    low, high = 0.0, 1.0
    for _ in range(40):
        middle = (low + high) / 2
        if chance_of_at_most(errors, trials, middle) > chance:
            low = middle
        else:
            high = middle
    return low


def error_rate(errors: int, trials: int) -> str:
    """With the 95% interval of Clopper and Pearson, which takes the errors to be independent."""
    low, high = rate_at(0.975, errors - 1, trials), rate_at(0.025, errors, trials)
    return f"{errors} of {trials:,} ({1000 * low:.1f} to {1000 * high:.1f} in 1,000)"
