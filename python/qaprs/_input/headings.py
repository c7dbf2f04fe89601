"""What headings suggest. They choose among readings that the content admits, and no more."""

import re
from collections.abc import Sequence
from functools import lru_cache

MOST_TITLE_ROWS = 30


def _words(text: str) -> frozenset[str]:
    """One that starts with a hyphen may end a compound."""
    return frozenset(text.casefold().split())


_FROM = _words("""
    from source src origin start tail sender pick pickup von quelle depuis départ origine origen
    desde origem partenza herkomst van från fra skąd откуда отправитель источник
    出发 出発 移動元 起点 来源 从 출발
""")
_TO = _words("""
    to target dst dest destination end head receiver drop dropoff nach ziel senke vers arrivée
    destino hasta hacia para destinazione arrivo bestemming naar till til dokąd куда получатель
    到达 到着 移動先 終点 终点 目的 到 도착
""")
# These are words of other uses too, so they count only as whole headings, and in pairs.
_SHORT_ENDS = [(_words("de da"), _words("a à")), (_words("z od из от"), _words("do в до"))]
_TWINS = ("0 1", "1 2", "2 1", "a b", "i j", "u v", "first second", "left right", "one two")
_TABLES = _words("edges links pairs list graph network table data end eof note notes")
EDGES = re.compile(r"[.]edge(?:s|list)\b", re.IGNORECASE)

AMOUNT = _words("amount flow flows trips")
# Each of these could be the flow, so that two of them make a question.
QUANTITY = AMOUNT | _words("""
    weight count quantity qty value volume frequency pallets loads load moves movements journeys
    units pieces tonnes tons kilos boxes cases visits transfers traffic demand bytes messages mass
    -menge anzahl -fahrten gewicht paletten stück stückzahl quantité trajets poids palettes flux
    cantidad viajes peso quantità viaggi quantidade viagens aantal ilość количество вес
    数量 回数 重量 次数 数
""")
DISTANCE = _words("""
    distance dist length km metres meters miles feet entfernung distanz abstand länge -strecke
    distancia distanza distância afstand avstånd odległość расстояние 距離 距离 거리
""")
COST = _words("time minutes min seconds hours duration cost price")
GROUPING = _words("year week month day floor")
_NUMBERED = _words("""
    id no nr number ref reference code -nummer -nr numéro número numero nº n° # № номер код
    番号 编号 번호
""")
_DOCUMENTS = _words("index row serial ticket order invoice job")
RATING = _words("rating closeness relationship relation rel")
UNIT = _words("unit units uom einheit unité unidad unità unidade eenheid jednostka ед 単位 单位")
STOP = _words("op operation step stop station machine route routing sequence path process")
NAME = _words("name label location room site")
LOCATION = _words("location")
ITEM = _words("item department")
FLOOR = _words(
    "floor level storey story etage étage stock stockwerk geschoss planta piano этаж 階 楼"
)
Z = _words("z")
GROUP = _words("""
    group order invoice basket picklist party circle family household net auftrag commande pedido
    customer transaction receipt cart bestellung ordine 订单 订单号 注文
""")
MEMBER = _words("""
    member item sku article product stock material part guest person name cell artikel produit
    members items skus articles products guests producto articolo 商品
""")
PLACE = _words("""
    location room site table host node bin slot aisle bay shelf rack zone wing building position
""")
SIZE = _words("size people persons headcount staff employees guests seats desks area volume")
# A limit on any of these is a limit on a sum. One on a height or a width is not.
ADDITIVE = _words("""
    volume weight mass load pallets seats desks people persons guests headcount memory ram cores
    power volumen gewicht poids peso
""")
STEP = _words("op operation step seq sequence")
# The headings that mean something in a file of items or locations. A level may be a shelf.
_MEANINGS = {
    "floor": "floor, floor no, floor number, storey, story, etage, étage, stockwerk, geschoss",
    "capacity": "capacity, seats, slots",
    "min load": "min load, minimum load, minload",
    "move cost": "move cost, moving cost, movecost",
    "one way": "one way, oneway, direction, directed",
    "location": "location, current location, location today",
}
_NO_AMOUNT = PLACE | FLOOR | Z | _NUMBERED | _DOCUMENTS | GROUPING
_NO_AMOUNT |= _words("name class type tier category group priority rank age temperature")
# Each is across, up, and whether they lie on a globe.
AXES = [
    (
        _words("x xcoord xpos posx coordx \u0445"),
        _words("y ycoord ypos posy coordy \u0443"),
        False,
    ),
    (
        _words("lon long lng longitude longitud longitudine längengrad долгота 経度 经度 경도"),
        _words("lat latitude latitud latitudine breitengrad широта 緯度 纬度 위도"),
        True,
    ),
    (
        _words("easting east ost rechtswert est este across horizontal"),
        _words("northing north nord hochwert norte down up vertical"),
        False,
    ),
    (
        _words("col column spalte colonne columna colonna kolom 列"),
        _words("row zeile reihe ligne rangée fila riga rij 行"),
        False,
    ),
]

# Unlike the totals, these could name an item.
SUMMARIES = _words("all overall mean average avg margin")
_TOTALS = _words("""
    total totals subtotal sum sums summe gesamt gesamtergebnis gesamtsumme zwischensumme
    ergebnis insgesamt totale totaal totaux totales subtotale suma razem итого всего
    合計 総計 小計 合计 总计 小计 합계
""")
_WORD = re.compile(r"n°|[^\W\d_\u2e80-\uffff]+|[^\W\d_]+?(?![^\W\d_a-zA-Z])|\d+|[№#]")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_FIRST_IDEOGRAPH = "\u2e80"


def heading(cell: str) -> list[str]:
    """A column's name as words, less its case, unit and punctuation: `x` for `X (m)`."""
    name = re.split(r"[(\[\uff08]", cell[:200])[0]
    return [word.casefold() for word in _WORD.findall(_HUMP.sub(" ", name))]


@lru_cache(4096)
def fit(cell: str, words: frozenset[str]) -> int:
    """3 if the heading is one of `words`, 2 if it begins with one, 1 if it holds one, else 0."""
    found = [_is_among(word, words) for word in heading(cell)]
    return 3 if found == [True] else 2 if found[:1] == [True] else int(any(found))


def _is_among(word: str, words: frozenset[str]) -> bool:
    if word in words:
        return True
    if word >= _FIRST_IDEOGRAPH:  # These scripts put no spaces between words.
        return any(known >= _FIRST_IDEOGRAPH and known in word for known in words)
    return any(f"-{word[start:]}" in words for start in range(len(word) - 1))


def column_named(cells: Sequence[str], words: frozenset[str]) -> int | None:
    """The one column whose heading fits best."""
    fits = [fit(cell, words) for cell in cells]
    best = max(fits, default=0)
    return fits.index(best) if best and fits.count(best) == 1 else None


def ends(cells: Sequence[str]) -> dict[tuple[int, int], int]:
    """Each pair of columns that is headed from and to, with how well the headings fit."""
    found: dict[tuple[int, int], int] = {}
    for least, sides in [(1, (_FROM, _TO)), *((3, sides) for sides in _SHORT_ENDS)]:
        tails, heads = (
            {index: fits for index, cell in enumerate(cells) if (fits := fit(cell, side)) >= least}
            for side in sides
        )
        found |= {(a, b): tails[a] + heads[b] for a in tails for b in heads if a != b}
    return found


def are_twins(first: str, second: str) -> bool:
    """Whether they differ as Node 1 and Node 2 do, or i and j."""
    words = [
        [word for word in heading(cell) if word not in ("st", "nd")] for cell in (first, second)
    ]
    differing = [f"{a} {b}" for a, b in zip(*words, strict=False) if a != b]
    return len(words[0]) == len(words[1]) and len(differing) == 1 and differing[0] in _TWINS


def is_usual(cell: str) -> bool:
    """Whether it is a common heading for names, such as Order or Machine no."""
    return names_one(cell, GROUP | MEMBER | STOP | ITEM | _DOCUMENTS)


def is_title(cell: str) -> bool:
    """Whether it speaks of a table, as Edges and Trips a week do."""
    return bool(fit(cell, QUANTITY | DISTANCE | _TOTALS | _TABLES))


def is_of(role: str, title: str) -> bool:
    """Whether a title speaks of the flows, or of the distances, and not of the other."""
    words = {"flow": AMOUNT, "distance": DISTANCE | {"distances"}}
    return [each for each in words if fit(title.lstrip("[("), words[each])] == [role]


def axes(cells: Sequence[str]) -> tuple[int, int, bool] | None:
    """The columns that are headed as coordinates, and whether they lie on a globe."""
    for across, up, on_globe in AXES:
        x, y = column_named(cells, across), column_named(cells, up)
        if x is not None and y is not None and x != y:
            return x, y, on_globe
    names = [cell.casefold() for cell in cells]
    for x, name in enumerate(names):
        if "x" in (name[:1], name[-1:]) and (twin := name.replace("x", "y")) in names:
            return x, names.index(twin), False  # Such as cx and cy.
    return None


def announced_kind(cells: Sequence[str]) -> str | None:
    """list or coordinates, if the headings say so."""
    cells = [cell for cell in cells[:100] if cell and not cell.isdigit()]
    return "list" if ends(cells) else "coordinates" if axes(cells) else None


def is_reference(cell: str) -> bool:
    """Load no. is, but neither No. of loads nor Order size."""
    words = heading(cell)
    return bool(words) and (_is_among(words[-1], _NUMBERED) or fit(cell, _DOCUMENTS) == 3)


def names_one(cell: str, words: frozenset[str]) -> bool:
    """Order, Order no. and Guest name each name one. Order date does not."""
    first, *rest = heading(cell) or [""]
    return first in words and all(word == "name" or word in _NUMBERED for word in rest)


def groups_and_members(cells: Sequence[str]) -> tuple[list[int], list[int]]:
    """The columns that are headed as a group, and those that are headed as its member."""
    groups, members = (
        [at for at, cell in enumerate(cells) if names_one(cell, words)] for words in (GROUP, MEMBER)
    )
    # A customer is the group only where the orders have no numbers.
    return [at for at in groups if heading(cells[at])[0] != "customer"] or groups, members


def means(cell: str, meaning: str) -> bool:
    return " ".join(heading(cell)) in _MEANINGS.get(meaning, meaning).split(", ")


def is_no_amount(cell: str) -> bool:
    """Whether numbers under it say where or which, and cannot be added up. Floor area can."""
    last = (heading(cell) or [""])[-1]
    placed = any(last in across | up for across, up, _ in AXES)
    return placed or last in _NO_AMOUNT or means(cell, "min load") or means(cell, "move cost")


def is_total(cell: str) -> bool:
    """Whether it can be nothing else, unlike Grand Hall or Total Care."""
    words = [word for word in heading(cell) if word != "grand"]
    return bool(words) and _TOTALS.issuperset(words) and not re.search(r"[(\[]", cell)


def mentions_total(cell: str) -> bool:
    return fit(cell, _TOTALS) > 0
