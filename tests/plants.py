"""Made-up plants, and files about them as planners keep them, in several languages.

The readers know no word of the last four languages, so there only the content can tell.
"""

import csv
import io
import random
from types import SimpleNamespace

import openpyxl

_KEYS = "start end trips weight order date total subtotal remarks part step area rent unit m ft"
_LANGUAGES = {
    "english": (
        "Goods in|Saw|Lathe|Weld|Paint|Pack|Final test|Stores",
        "Collected|Delivered|Pallets|Weight (kg)|Job|Day|All|Together|Comment|Part|Op|Area|Rent|"
        "Unit|m|ft",
    ),
    "german": (
        "Wareneingang|Säge|Drehen|Schweißen|Lack|Versand|Prüfung 2|Lager Süd",
        "Von|Nach|Fahrten|Gewicht|Auftrag|Datum|Gesamt|Zwischensumme|Bemerkung|Teil|AG|Fläche|"
        "Miete|Einheit|Meter|Fuß",
    ),
    "japanese": (
        "入荷|切断|旋盤|溶接|塗装|梱包|検査|倉庫",
        "発|着|回数|重量|伝票|日付|計|小計|備考|部品|工程|面積|賃料|単位|m|ft",
    ),
    "finnish": (
        "Vastaanotto|Saha|Sorvi|Hitsaus|Maalaamo|Pakkaamo|Lähettämö|Iso varasto",
        "Mistä|Mihin|Matkat|Paino|Tilaus|Päivä|Yhteensä|Välisumma|Huom|Osa|Vaihe|Ala|Vuokra|"
        "Yksikkö|metriä|jalkaa",
    ),
    "turkish": (
        "Mal kabul|Kesim|Torna|Kaynak|Boya|Paketleme|Giriş|Depo",
        "Nereden|Nereye|Sefer|Yük|Sipariş|Tarih|Toplam|Ara toplam|Not|Parça|İşlem|Alan|Kira|"
        "Birim|metre|fit",
    ),
    "greek": (
        "Παραλαβή|Κοπή|Τόρνος|Συγκόλληση|Βαφή|Συσκευασία|Έλεγχος|Νέα αποθήκη",
        "Από|Προς|Δρομολόγια|Βάρος|Εντολή|Ημέρα|Σύνολο|Μερικό|Σχόλια|Τεμάχιο|Στάδιο|Εμβαδόν|"
        "Ενοίκιο|Μονάδα|μέτρα|πόδια",
    ),
    "czech": (
        "Příjem|Pila|Soustruh|Svařovna|Lakovna|Balení|Kontrola|Sklad 1",
        "Odkud|Kam|Jízdy|Hmotnost|Zakázka|Den|Celkem|Mezisoučet|Poznámka|Díl|Krok|Plocha|Nájem|"
        "Jedn.|metrů|stop",
    ),
}
LANGUAGES = list(_LANGUAGES)


class Plant:
    """`flows` and `distances` map pairs of names to numbers. `say` has the language's words."""

    def __init__(self, language, seed):
        self.random = chance = random.Random(f"{language} {seed}")
        names, words = _LANGUAGES[language]
        self.say = SimpleNamespace(**dict(zip(_KEYS.split(), words.split("|"), strict=True)))
        self.names = names = chance.sample(names.split("|"), chance.randint(5, 8))
        most = chance.choice([9, 60, 900])
        ring = set(zip(names, names[1:] + names[:1], strict=True))
        ring |= set(zip(names, names[2:] + names[:2], strict=True))
        self.flows = {
            (a, b): chance.randint(1, most)
            for a in names
            for b in names
            if (a, b) in ring or (a != b and chance.random() < 0.4)
        }
        self.rooms = rooms = [f"R{number}" for number in range(1, len(names) + 1)]
        self.distances = {}
        for index, a in enumerate(rooms):
            for b in rooms[:index]:
                self.distances[a, b] = self.distances[b, a] = chance.randint(5, 80)

    def chart(self, empty=0, rows=None, columns=None):
        rows, columns = rows or self.names, columns or self.names
        body = [[a, *(self.flows.get((a, b), empty) for b in columns)] for a in rows]
        return [["", *columns], *body]

    def listed(self):
        header = [self.say.start, self.say.end, self.say.trips]
        return [header, *([a, b, amount] for (a, b), amount in self.flows.items())]

    def routes(self):
        """Makes the flows those of some routes, and returns each one's stops and volume."""
        pick = self.random
        found = [(pick.sample(self.names, 2 + i % 4), pick.randint(1, 400)) for i in range(9)]
        self.flows = {}
        for stops, volume in found:
            for leg in zip(stops, stops[1:], strict=False):  # noqa: RUF007
                self.flows[leg] = self.flows.get(leg, 0) + volume
        return found

    def distance_chart(self, cell):
        """`cell` gives the entry for a row, a column and their distance."""
        rooms = list(enumerate(self.rooms))
        body = [
            [a, *(cell(i, j, self.distances.get((a, b), 0)) for j, b in rooms)] for i, a in rooms
        ]
        return [["", *self.rooms], *body]


def as_csv(rows, separator=","):
    """Padded to one width, as spreadsheets save it."""
    text, width = io.StringIO(), max(map(len, rows))
    csv.writer(text, delimiter=separator).writerows([*r, *[""] * (width - len(r))] for r in rows)
    return text.getvalue()


def as_workbook(rows, edit=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    edit(book.active)
    book.save(file)
    return file.getvalue()


def pairs_of(matrix, labels):
    return {
        (a, b): value
        for a, row in zip(labels, matrix.tolist(), strict=True)
        for b, value in zip(labels, row, strict=True)
        if value
    }
