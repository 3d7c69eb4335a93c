"""The look of each old map."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Edition:
    year: int
    tilt: float  # Degrees by which the sheet lay askew on the scanner.
    paper: tuple[int, int, int]
    wear: float
    ink: str
    houses: str
    landmarks: str
    main_roads: str
    washes: dict[str, str]
    title: tuple[str, str, str]
    roman: str
    italic: str
    contours: str | None = None  # Without a colour, hills are hachured.
    grid: bool = False


EDITIONS = (
    Edition(
        year=1850,
        tilt=1.1,
        paper=(240, 224, 188),
        wear=1.3,
        ink="#4a3826",
        houses="#e08f88",
        landmarks="#9c3f3c",
        main_roads="#f3e0c0",
        washes={
            "meadow": "#dcebc8",
            "forest": "#c3cfae",
            "residential": "#edf0d6",
            "water": "#b1d5ea",
        },
        title=("Situations-Plan der Stadt", "Marlenfurt", "aufgenommen im Jahre 1850"),
        roman="P052-Italic",
        italic="Z003-MediumItalic",
    ),
    Edition(
        year=1905,
        tilt=-0.8,
        paper=(236, 229, 211),
        wear=0.9,
        ink="#26221f",
        houses="#45403b",
        landmarks="#000000",
        main_roads="#ffffff",
        washes={"residential": "#e9e7e3", "industrial": "#dedcd8", "water": "#c5dcec"},
        title=("Topographische Aufnahme", "MARLENFURT", "Herausgegeben 1905"),
        roman="C059-Bold",
        italic="C059-Italic",
        contours="#8f867c",
    ),
    Edition(
        year=1955,
        tilt=0.5,
        paper=(247, 243, 229),
        wear=0.55,
        ink="#2d2c30",
        houses="#cf7d55",
        landmarks="#a52a24",
        main_roads="#fbdc5c",
        washes={
            "meadow": "#eaf4d6",
            "forest": "#b9dba2",
            "residential": "#fbe7d2",
            "industrial": "#dfd8e2",
            "park": "#cbe8ac",
            "water": "#95cbea",
        },
        title=("Amtlicher Stadtplan", "MARLENFURT", "Ausgabe 1955"),
        roman="URWGothic-Demi",
        italic="NimbusSans-Italic",
        contours="#c79a6b",
        grid=True,
    ),
)
