"""Small simulated tables of speeds and counts, for the tests of whole runs."""

import numpy as np
import pandas as pd


def rush_hours(links="AB", days=12, start="2025-10-06", step="30min"):
    """Speeds of about 60 that dip each morning, with noise that lingers."""
    clock = pd.date_range(start, periods=pd.Timedelta(days=days) // pd.Timedelta(step), freq=step)
    dip = 30 * np.exp(-(((clock.hour + clock.minute / 60).to_numpy() - 8) ** 2) / 4)
    shocks = np.random.default_rng(0).normal(0, 4, (len(links), len(clock))).T
    noise = pd.DataFrame(shocks, clock, list(links)).ewm(alpha=0.3, adjust=False).mean()
    return noise.add(60 - dip, axis="index")


def expected_counts(times, holidays=()):
    """The mean of `commuters`: two rush hours on a working day, and one hump on a day of rest."""
    hour = times.hour.to_numpy()
    working = 800 * np.exp(-((hour - 8) ** 2) / 3) + 700 * np.exp(-((hour - 17) ** 2) / 5)
    rest = (times.day_of_week >= 5) | times.normalize().isin(pd.to_datetime(holidays))
    return 40 + np.where(rest, 0, working) + (200 + 150 * rest) * np.exp(-((hour - 13) ** 2) / 18)


def commuters(links="AB", days=28, holidays=()):
    """Hourly counts from Monday 3 March 2025."""
    clock = pd.date_range("2025-03-03", periods=24 * days, freq="h")
    means = np.tile(expected_counts(clock, holidays)[:, None], len(links))
    return pd.DataFrame(np.random.default_rng(0).poisson(means), clock, list(links), float)
