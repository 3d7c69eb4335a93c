"""The street plan and the railway, sketched district by district."""

import random

from shapely.geometry import LineString, Point

from .geometry import EXTENT, XY, beside, spline
from .network import Network
from .terrain import PARKS, RIVER

# fmt: off
RING: list[XY] = [
    (-246, 30), (-240, 92), (-172, 166), (-70, 200), (0, 210), (112, 200), (178, 178),
    (238, 92), (253, 10), (258, -70), (226, -160), (150, -200), (0, -201), (-100, -196),
    (-196, -150), (-252, -70), (-246, 30),
]
MARKET: list[XY] = [(-38, -22), (36, -26), (40, 24), (-34, 26), (-38, -22)]

Sketch = tuple[str, str, int, list[XY]]

OLD_TOWN: list[Sketch] = [
    ("Obere Straße", "pedestrian", 1250, [(-34, 26), (-100, 18), (-170, 32), (-246, 30)]),
    ("Untere Straße", "pedestrian", 1250, [(36, -26), (100, -20), (170, 5), (253, 10)]),
    ("Bergstraße", "pedestrian", 1250, [(40, 24), (36, 90), (8, 150), (0, 210)]),
    ("Brückenstraße", "pedestrian", 1250, [(-38, -22), (-30, -90), (-6, -145), (0, -201)]),
    ("Mauergasse", "living_street", 1340, [(x * 0.85, y * 0.84) for x, y in RING]),
    ("Kirchgasse", "living_street", 1350,
     [(-100, 18), (-97, 66), (-72, 108), (-20, 118), (26, 112)]),
    ("Pfaffengasse", "living_street", 1350, [(-158, 30), (-150, 80), (-128, 138)]),
    ("Küsterweg", "living_street", 1350, [(-72, 108), (-76, 135), (-66, 166)]),
    ("Schmiedgasse", "living_street", 1350, [(39, 66), (100, 76), (150, 62), (200, 66)]),
    ("Salzgasse", "living_street", 1350, [(96, -20), (104, 30), (98, 80), (112, 155)]),
    ("Hafnergasse", "living_street", 1350, [(26, 114), (62, 126), (104, 124)]),
    ("Badgasse", "living_street", 1350, [(160, 2), (152, 30), (155, 62)]),
    ("Gerbergasse", "living_street", 1350, [(-31, -84), (40, -86), (110, -72), (198, -78)]),
    ("Färbergasse", "living_street", 1350, [(36, -26), (48, -84), (46, -125), (58, -166)]),
    ("Lohgasse", "living_street", 1350, [(128, -12), (116, -72), (130, -146)]),
    ("Spitalgasse", "living_street", 1350, [(-38, -22), (-100, -38), (-160, -30), (-206, -38)]),
    ("Fischergasse", "living_street", 1350, [(-28, -96), (-90, -100), (-166, -104)]),
    ("Webergasse", "living_street", 1350, [(-100, 18), (-98, -38), (-86, -100), (-92, -152)]),
]

COUNTRY: list[Sketch] = [
    ("Westheimer Straße", "primary", 1400,
     [(-246, 30), (-400, 52), (-580, 118), (-800, 140), (-960, 100), (-1100, 110)]),
    ("Osterfelder Straße", "primary", 1400,
     [(253, 10), (400, 2), (560, 42), (780, 48), (950, 80), (1100, 150)]),
    ("Hohe Straße", "secondary", 1400,
     [(0, 210), (-28, 300), (-105, 420), (-160, 560), (-255, 700), (-290, 850)]),
    ("Furtstraße", "secondary", 1400,
     [(0, -201), (4, -290), (-16, -400), (22, -560), (5, -750)]),
    ("Auer Landstraße", "secondary", 1500,
     [(-10, -360), (130, -425), (320, -535), (600, -585), (860, -530), (1100, -545)]),
    ("Waldstraße", "unclassified", 1500,
     [(-8, -455), (-200, -490), (-450, -545), (-640, -640), (-760, -750)]),
    ("Ziegeleistraße", "secondary", 1500,
     [(335, 4), (420, 140), (570, 290), (700, 455), (830, 650), (960, 850)]),
    ("Hofweg", "track", 1700, [(-930, 108), (-950, 220), (-1010, 320)]),
    ("Triftweg", "track", 1700, [(-250, 695), (-380, 640), (-520, 600), (-640, 560)]),
    ("Wiesenweg", "track", 1700, [(905, 68), (930, -20), (1000, -90)]),
]

EXTENSIONS: list[Sketch] = [
    ("Ringstraße", "primary", 1876, RING),
    ("Bahnhofstraße", "tertiary", 1858, [(-20, 282), (30, 370), (78, 462)]),
    ("Kaiserstraße", "tertiary", 1878, [(112, 191), (78, 462)]),
    ("Schillerstraße", "residential", 1879, [(-20, 282), (230, 280), (452, 178)]),
    ("Goethestraße", "residential", 1886, [(-70, 372), (250, 370), (520, 242)]),
    ("Poststraße", "tertiary", 1890, [(-122, 458), (78, 462), (275, 455), (590, 312)]),
    ("Uhlandstraße", "residential", 1883, [(178, 154), (212, 282), (222, 460)]),
    ("Lessingstraße", "residential", 1893, [(238, 78), (325, 248), (372, 420)]),
    ("Kantstraße", "residential", 1902, [(408, 204), (470, 376)]),
    ("Luisenstraße", "residential", 1892, [(-20, 282), (-190, 262), (-340, 195)]),
    ("Gartenstraße", "residential", 1896, [(-160, 160), (-200, 258), (-238, 432)]),
    ("Lindenallee", "residential", 1898, [(-330, 38), (-340, 195), (-372, 392)]),
    ("Sophienstraße", "residential", 1906, [(-70, 372), (-215, 348), (-355, 295)]),
    ("Dammstraße", "residential", 1909, [(-122, 458), (-238, 432), (-372, 392)]),
    ("Fabrikstraße", "unclassified", 1872, [(-188, 610), (60, 640), (330, 630)]),
    ("Industriestraße", "unclassified", 1922, [(330, 630), (560, 608), (772, 562)]),
    ("Heimstättenweg", "residential", 1921,
     [(-385, 48), (-410, -60), (-500, -130), (-630, -95), (-700, 10), (-705, 135)]),
    ("Rosenhof", "residential", 1925,
     [(-470, 75), (-485, -15), (-545, -45), (-605, 10), (-615, 122)]),
    ("Am Anger", "residential", 1928,
     [(-440, -95), (-455, -200), (-540, -245), (-650, -185), (-630, -95)]),
    ("Siedlerstraße", "tertiary", 1929, [(372, 2), (385, -110), (420, -230)]),
    ("Eintrachtstraße", "residential", 1932,
     [(378, -75), (480, -70), (580, -45), (640, -10), (655, 48)]),
    ("Feierabendweg", "residential", 1935,
     [(398, -160), (500, -160), (620, -125), (720, -55), (745, 47)]),
    ("Querweg", "residential", 1936, [(520, 30), (535, -60), (560, -148)]),
    ("Neue Brücke", "tertiary", 1967, [(420, -230), (425, -320), (385, -440), (365, -548)]),
    ("Uferring", "residential", 1971,
     [(420, -235), (520, -300), (620, -270), (655, -195), (630, -122)]),
    ("Europaring", "residential", 1958,
     [(-520, 96), (-500, 220), (-545, 335), (-690, 340), (-805, 275), (-815, 138)]),
    ("Friedensstraße", "residential", 1956, [(-341, 200), (-420, 215), (-500, 220)]),
    ("Südring", "residential", 1951,
     [(-130, -476), (-150, -570), (-90, -645), (22, -640)]),
    ("Birkenweg", "residential", 1962,
     [(22, -590), (110, -640), (220, -650), (290, -600), (305, -528)]),
    ("Ahornweg", "residential", 1965, [(120, -420), (105, -500), (150, -565), (170, -650)]),
    ("Eichenhang", "residential", 1978,
     [(-148, -580), (-250, -650), (-380, -655), (-440, -610), (-430, -540)]),
    ("Mühlweg", "residential", 1903, [(-250, -45), (-330, -55), (-410, -60)]),
    ("Bleichstraße", "residential", 1911, [(257, -62), (320, -72), (378, -75)]),
    ("Parkstraße", "residential", 1912,
     [(-320, 38), (-325, -55), (-345, -135), (-448, -165)]),
    ("Eisenbahnerstraße", "residential", 1924,
     [(-168, 578), (-280, 565), (-400, 550), (-440, 620)]),
    ("Flößerstraße", "residential", 1948,
     [(-10, -360), (-120, -345), (-230, -375), (-320, -440), (-335, -518)]),
    ("Kahnweg", "residential", 1954, [(-140, -348), (-150, -410), (-132, -476)]),
    ("Brunnenweg", "residential", 1983,
     [(-700, 10), (-780, -40), (-850, 0), (-865, 125)]),
    ("Am Sonnenfeld", "residential", 1994,
     [(640, 48), (650, 140), (730, 210), (830, 190), (865, 62)]),
    ("Lerchenweg", "residential", 2008, [(740, 212), (725, 290), (640, 375)]),
    ("Gewerbepark", "unclassified", 1986, [(330, 630), (360, 705), (560, 705), (812, 625)]),
]

MAIN_LINE: list[XY] = [
    (-1100, 395), (-700, 455), (-300, 505), (100, 525), (450, 505), (800, 425), (1100, 320),
]

CLOSED_ESTATES = [
    "Heimstättenweg", "Brunnenweg", "Südring", "Birkenweg", "Ahornweg", "Eichenhang",
    "Uferring", "Feierabendweg", "Lerchenweg", "Am Sonnenfeld", "Am Anger",
]
BIRDS = [
    "Amsel", "Drossel", "Finken", "Meisen", "Schwalben", "Kiebitz", "Falken",
    "Reiher", "Zeisig", "Elster", "Eulen", "Specht", "Storchen", "Kranich", "Tauben",
    "Möwen", "Sperber", "Wachtel", "Fasanen", "Pirol", "Dohlen", "Habicht", "Bussard",
    "Kleiber", "Gimpel", "Milan", "Raben", "Schwanen", "Enten", "Ammer",
]
# fmt: on


def streets(rng: random.Random) -> Network:
    network = Network(snap=20)
    network.add("Markt", "pedestrian", 1250, MARKET, smooth=False)
    for sketch in OLD_TOWN + COUNTRY + EXTENSIONS:
        # The wall ran straight from tower to tower, and so do the streets along it.
        network.add(*sketch, smooth=sketch[0] not in ("Ringstraße", "Mauergasse"))
    network["Ringstraße"].width = 17
    add_cul_de_sacs(network, rng)
    return network


def add_cul_de_sacs(network: Network, rng: random.Random) -> None:
    """Open up whatever land is left beside the estate roads."""
    names = [f"{bird}weg" for bird in BIRDS]
    blocked = [RIVER, EXTENT.exterior, LineString(MAIN_LINE), *(p for _, p in PARKS)]
    for host in map(network.__getitem__, CLOSED_ESTATES):
        line = host.shape
        for along in range(50, int(line.length) - 40, 25):
            side = rng.choice((-1, 1))
            length = rng.uniform(60, 105)
            bend = rng.uniform(-12, 12)
            sketch = [
                beside(line, along, 0),
                beside(line, along, side * length / 2),
                beside(line, along + bend, side * length),
            ]
            reach = LineString(sketch).difference(Point(sketch[0]).buffer(56))
            others = blocked + [way.shape for way in network.ways]
            if names and not reach.is_empty and min(map(reach.distance, others)) > 50:
                start = host.start + rng.randint(3, 11)
                network.add(names.pop(0), "residential", start, sketch).width = 6


def railways() -> Network:
    network = Network(snap=3)
    line = LineString(spline(MAIN_LINE))
    network.add("Marletalbahn", "rail", 1858, MAIN_LINE)
    # Each siding leaves the track beside it; the last one ends at a buffer stop.
    for start, first, last, inner, loop in (
        (1858, 1040, 1680, 0, True),
        (1881, 1130, 1590, 7, True),
        (1912, 1220, 1560, 14, False),
    ):
        marks = [(first, inner)]
        marks += [(at, inner + 7) for at in range(first + 60, last - 50, 30)]
        marks += [(last, inner if loop else inner + 7)]
        sketch = [beside(line, *mark) for mark in marks]
        network.add("", "rail", start, sketch, smooth=False).siding = True
    return network
