"""Which houses line which street, and when they were built."""

import random

from .network import Network
from .rows import (
    ARTISAN,
    BURGHER,
    COTTAGE,
    DETACHED,
    FACTORY,
    LEFT,
    RIGHT,
    SEMI,
    SLAB,
    TENEMENT,
    TERRACE,
    VILLA,
    Row,
)
from .streets import BIRDS, OLD_TOWN


def old_town(rng: random.Random) -> list[Row]:
    """Main streets come first, so that they get the corner plots."""
    rows = [Row("Markt", BURGHER, (1560, 1690), RIGHT)]
    for name, category, _, _ in OLD_TOWN:
        house = BURGHER if category == "pedestrian" else ARTISAN
        rows.append(Row(name, house, (rng.randint(1560, 1680), rng.randint(1690, 1785))))
    return rows


OUTSIDE = [
    Row("Furtstraße", COTTAGE, (1740, 1846), span=(85, 330)),
    Row("Westheimer Straße", COTTAGE, (1803, 1868), span=(25, 330)),
    Row("Osterfelder Straße", COTTAGE, (1806, 1872), span=(25, 330)),
    Row("Hohe Straße", ARTISAN, (1812, 1848), span=(22, 130)),
    Row("Auer Landstraße", COTTAGE, (1818, 1900), span=(15, 260)),
    Row("Waldstraße", COTTAGE, (1832, 1895), span=(15, 190)),
    Row("Ziegeleistraße", COTTAGE, (1828, 1870), span=(20, 170)),
    Row("Bahnhofstraße", TENEMENT, (1861, 1874)),
    Row("Ringstraße", TENEMENT, (1890, 1880), LEFT, (20, 740)),
    Row("Ringstraße", VILLA, (1884, 1896), LEFT, (750, 920)),
    Row("Ringstraße", VILLA, (1886, 1900), LEFT, (1370, 1500)),
    Row("Hohe Straße", TENEMENT, (1864, 1888), span=(130, 275)),
    Row("Kaiserstraße", TENEMENT, (1879, 1887)),
    Row("Schillerstraße", TENEMENT, (1880, 1902)),
    Row("Goethestraße", TENEMENT, (1886, 1912)),
    Row("Poststraße", TENEMENT, (1890, 1913), RIGHT),
    Row("Uhlandstraße", TENEMENT, (1885, 1899)),
    Row("Lessingstraße", TENEMENT, (1894, 1908)),
    Row("Kantstraße", TENEMENT, (1906, 1912)),
    Row("Luisenstraße", TENEMENT, (1893, 1901), span=(0, 175)),
    Row("Luisenstraße", VILLA, (1899, 1904), span=(180, 400)),
    Row("Gartenstraße", VILLA, (1897, 1911)),
    Row("Lindenallee", VILLA, (1899, 1914)),
    Row("Sophienstraße", VILLA, (1907, 1913)),
    Row("Dammstraße", VILLA, (1910, 1914), LEFT),
    Row("Ziegeleistraße", VILLA, (1902, 1927), RIGHT, (175, 470)),
    Row("Fabrikstraße", FACTORY, (1872, 1912)),
    Row("Industriestraße", FACTORY, (1923, 1964)),
    Row("Poststraße", FACTORY, (1896, 1926), LEFT, (400, 740)),
    Row("Gewerbepark", FACTORY, (1987, 2014), LEFT, (160, 600)),
    Row("Heimstättenweg", SEMI, (1922, 1931)),
    Row("Rosenhof", TERRACE, (1926, 1929)),
    Row("Am Anger", SEMI, (1929, 1938)),
    Row("Siedlerstraße", SEMI, (1930, 1936)),
    Row("Eintrachtstraße", SEMI, (1933, 1938)),
    Row("Feierabendweg", DETACHED, (1936, 1953)),
    Row("Querweg", SEMI, (1937, 1938)),
    Row("Westheimer Straße", VILLA, (1924, 1937), LEFT, (335, 520)),
    Row("Osterfelder Straße", DETACHED, (1926, 1962), span=(335, 600)),
    Row("Mühlweg", VILLA, (1904, 1912)),
    Row("Parkstraße", VILLA, (1913, 1929)),
    Row("Bleichstraße", TENEMENT, (1912, 1914)),
    Row("Eisenbahnerstraße", TERRACE, (1925, 1930), span=(0, 250)),
    Row("Flößerstraße", SEMI, (1949, 1954)),
    Row("Kahnweg", SEMI, (1956, 1959)),
    Row("Brunnenweg", DETACHED, (1984, 1992)),
    Row("Europaring", SLAB, (1959, 1972)),
    Row("Friedensstraße", SLAB, (1957, 1960)),
    Row("Südring", SEMI, (1952, 1958)),
    Row("Furtstraße", DETACHED, (1949, 1961), span=(335, 480)),
    Row("Birkenweg", DETACHED, (1963, 1972)),
    Row("Ahornweg", DETACHED, (1966, 1973)),
    Row("Auer Landstraße", DETACHED, (1956, 1970), RIGHT, (265, 400)),
    Row("Uferring", DETACHED, (1972, 1982)),
    Row("Waldstraße", DETACHED, (1957, 1984), span=(195, 470)),
    Row("Eichenhang", DETACHED, (1979, 1991)),
    Row("Am Sonnenfeld", DETACHED, (1995, 2006)),
    Row("Lerchenweg", TERRACE, (2009, 2017)),
]


def cul_de_sacs(network: Network) -> list[Row]:
    return [
        Row(way.name, SEMI if way.start < 1945 else DETACHED, (way.start, way.start + 5))
        for way in network.ways
        if way.name.removesuffix("weg") in BIRDS
    ]
