"""Spells a true year the way sources do. Every spelling includes that year."""

import random


def spell(year: int, rng: random.Random) -> str:
    spellings = [str(year), str(year), f"{year // 10}0s"]
    if year < 1800:
        spellings.append("before 1800")
        if year % 100:
            spellings.append(f"C{year // 100 + 1}")
    else:
        spellings += [f"{year}-0{rng.randint(3, 9)}-01", f"{year - 2}..{year + 1}"]
    if year < 1950:
        spellings.append(f"~{5 * round(year / 5)}")
    return rng.choice(spellings)
