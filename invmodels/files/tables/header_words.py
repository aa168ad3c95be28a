"""What the words of a header say about its column. A rank of 0 means "not this"."""

import re
from functools import lru_cache

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.units import words as _split


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_THING = _set(
    "item items sku skus product products part material materials article goods barang produk "
    "bahan obat sparepart producto articulo produto artigo produit artikel produkt articolo "
    "prodotto matnr component komponen ingredient series serie drug medicine lineitem menu"
)
_CODE = _set("code id no nr num number kode kd nomor codigo cod nummer ref reference key codice")
_CODES_ALONE = _set(
    "sku matnr stockcode uniqueid seriesid partno pn plu ean upc gtin barcode asin artnr artikelnr "
    "artikelnummer materialnummer referencia rowlabels labelbaris etiquetasdefila rotulosdelinha "
    "etiquettesdelignes zeilenbeschriftungen rijlabels internalreference referensiinternal"
)
_NAME = _set(
    "name nama description desc deskripsi uraian nombre nome nom naam descripcion descricao "
    "designation bezeichnung omschrijving libelle title text particulars details"
)
_GROUP = _set(
    "category categories group type class family line brand kategori jenis kelompok golongan merk "
    "merek tipe categoria grupo famille gruppe groep status segment department dept"
)
_PLACE = _set(
    "location warehouse site store branch plant depot dc outlet shop region state city country "
    "area whse wh loc lokasi gudang cabang toko wilayah kota provinsi almacen tienda sucursal "
    "bodega loja filial estado regiao entrepot magasin lager lagerort werk filiale standort "
    "magazijn locatie vestiging plnt werks center centre"
)
_PAPERWORK = _set(
    "order invoice document doc transaction receipt customer client supplier vendor batch lot "
    "faktur nota transaksi pelanggan pembeli pemasok cliente kunde klant po so salesperson user "
    "note notes comment comments remark remarks catatan keterangan ket currency weekday day hari "
    "konsumen kasir cashier karyawan employee member gender payment pembayaran ticket voucher "
    "vch party buyer bukti pesanan"
)
_PARTY = _set(
    "customer customers client party buyer debtor pelanggan pembeli konsumen cliente kunde klant"
)
_DOCUMENT = _set(
    "order invoice inv document doc transaction trans trx receipt voucher vch bill ticket faktur "
    "nota transaksi bukti pesanan struk dokumen reference ref referensi"
)
_VARIANT = _set("variant variants variation variations variasi varian variante")
_TRAIT = _set("size colour color flavour flavor ukuran warna rasa kemasan")
_PEOPLE = _set("customer customers visitors guests pelanggan pembeli konsumen pengunjung tamu")
_UNIT = _set("unit uom satuan sat unidad unidade unite einheit eenheid measure")
_MEASURES = _set("kg ton tons liter liters litre litres porsi cup cups berat weight")

YEAR = _set("year years yr yyyy fy tahun thn th ano anio annee an jahr jaar anno")
MONTH = _set("month months mon mth mo mm bulan bln mes mois monat maand mese")
WEEK = _set("week wk minggu semana semaine woche kw")
DAY = _set("day dd hari tanggal tgl dia jour tag dag")
_DATE = _set(
    "date dates dt ds datetime timestamp time tanggal tgl waktu fecha data datum period periods "
    "periode periodo per yearmonth yyyymm yyyymmdd ym monthyear calmonth budat buchungsdatum "
    "fkdat"
)
_DEMAND_DATE = _set(
    "order ordered sale sales invoice transaction posting demand transaksi pesanan penjualan "
    "request requested"
)
_NEVER_THE_SALE = _set("due expiry expiration exp expired tempo kadaluarsa birth lahir")
_SIDE_DATE = _set(
    "ship shipped shipping delivery delivered due expiry expiration exp updated modified payment "
    "paid last first launch birth printed export exported report end ending kirim tempo "
    "kadaluarsa kedaluwarsa expired selesai completed cancelled dibatalkan lahir canceled "
    "fulfilled fulfillment fulfilment closed refunded return returned received rts pembayaran "
    "pengiriman dikirim dikirimkan diterima batas deadline"
)

ACTUAL = _set("actual actuals aktual realisasi")
SOLD = _set("sold terjual laku vendido vendidas vendidos")
_QUANTITY_RANKS = (
    ACTUAL | _set("value values amount total count cnt y nilai valor"),
    _set(
        "sales sale volume orders shipments shipped issues issued out outbound jumlah jml jlh "
        "outward outwards outgoing "
        "penjualan keluar pengeluaran banyak banyaknya ventas vendas ventes verkauf verkoop salidas"
    ),
    SOLD
    | _set(
        "qty quantity quantities qnty units pcs pieces usage used consumption consumed "
        "kuantum kuantitas kuantiti pemakaian penggunaan kebutuhan cantidad cant unidades "
        "quantidade qtd qtde quantite qte menge anzahl stuck absatz verbrauch aantal hoeveelheid "
        "afzet consumo consommation verbruik quantita fkimg kwmeng lfimg erfmg"
    ),
    _set("demand permintaan demanda demande nachfrage bedarf vraag domanda"),
)
_MONEY = _set(
    "price prices cost costs revenue turnover profit margin discount tax vat gmv cogs usd eur gbp "
    "idr rp rupiah dollars harga biaya pendapatan omzet omset laba diskon pajak ppn precio preco "
    "nominal prix preis money income subtotal uang keuntungan bayar hrg netwr "
    "debit debet kredit "
    "prijs importe montant umsatz betrag bedrag receita ingresos coste costo custo"
)
# A quantity of this kind is the demand only if the file has no better one.
_ASIDE = _set(
    "backorder backordered available reserved allocated rejected reject scrap scrapped damaged "
    "cancelled canceled lost produced production produksi rusak tersedia ly py prior previous "
    "last open free po awal akhir beginning ending transit defective defect defects faulty cacat "
    "expired wasted waste spoiled bonus gratis"
)
_WORTH = _set("value amount nilai valor wert")
OTHER_FIGURES = _set(
    "stock stocks inventory hand onhand soh balance opening closing forecast forecasts budget "
    "target plan planned purchase purchases purchased receipts received inbound stok persediaan "
    "sisa saldo masuk pembelian ramalan peramalan prediksi anggaran bestand voorraad estoque "
    "existencias inventario remaining outstanding inward inwards incoming diterima penerimaan"
)
RETURNS = _set("return returns returned retur refund credit devolucion devolucao retour retoure")
_DERIVED = _set(
    "lag ma diff ratio pct percent percentage share growth avg average mean median min max std "
    "cumulative cum ytd rolling index rank rate rata persen kumulatif weekday dow quarter qtr "
    "kuartal triwulan holiday promo promotion is flag temperature transactions transaksi lead "
    "safety reorder moq abc hour hours jam pukul shift suhu cuaca curah hujan libur weekend "
    "weather rainfall error galat selisih mape mad mse rmse inflasi inflation"
)
_LINKS = _set("of per in on the de unit units total jumlah akhir awal level to")
_COUNTER = _set("no nr n num number nomor urut sn s sr sl row index idx unnamed 0 t id line x")
_NOT_DEMAND = _MONEY | OTHER_FIGURES | RETURNS | _DERIVED
_ANY_QUANTITY = frozenset().union(*_QUANTITY_RANKS)
_PERIOD = YEAR | MONTH | WEEK | DAY | _DATE
_KNOWN = _THING | _CODE | _NAME | _PLACE | _UNIT | _PERIOD | _ANY_QUANTITY | _NOT_DEMAND | _GROUP
_ITEM_ALIASES = {"".join(_split(alias)) for alias in ITEM_COLUMNS["item"].aliases}
_PREFIX = (
    r"(?i)^(sum of|sum -|jumlah dari|suma de|soma de|somme de|summe von|som van) "
    r"|^(order|invoice) lines ?/ ?"  # as Odoo heads the lines of a document
)


# How surely a header names the item.
GROUP, BARE_NAME, BARE_CODE, NAME, THING, CODE = range(1, 7)
CODED = (BARE_CODE, CODE)
QUANTITY = 3  # the rank from which a header surely names a quantity
TRAIT, VARIANT = 1, 2  # how surely a header names the variants of an item


@lru_cache(4096)
def words(header: str) -> frozenset[str]:
    """Split a header, taking run-together words such as ITEMCODE apart."""
    found: set[str] = set()
    for word in _split(re.sub(_PREFIX, "", header)):
        halves = ((word[:at], word[at:]) for at in range(2, min(len(word), 20) - 1))
        pairs = (p for p in halves if _is_word(p[0]) and _is_word(p[1]) and len(word) > 5)
        found.update((word,) if word in _KNOWN else next(pairs, (word,)))
        if word.startswith(("qty", "quantity")):
            found.add("qty")
    return frozenset(found)


def _is_word(word: str) -> bool:
    return any(
        word in known for known in (_KNOWN, _PAPERWORK, _DEMAND_DATE, _SIDE_DATE, {"created"})
    )


def is_known(header: str) -> bool:
    """Tell whether at least half of a cell's words are ones that headers use."""
    found = words(header)
    return bool(found) and (2 * len(found & _KNOWN) >= len(found) or item_rank(header) == CODE)


def item_rank(header: str) -> int:
    found, joined = words(header), "".join(_split(header))
    if joined in _CODES_ALONE:
        return CODE
    if (rest := found - {"stock", "inventory"}) != found and rest <= _THING | _CODE | _NAME:
        found = rest | {"item"} if rest else found  # "Stock code", "Inventory item"
    if found & (_NOT_DEMAND | _PERIOD | _PLACE | _PAPERWORK | _ANY_QUANTITY | _UNIT):
        return 0
    if variant_rank(header) and not found & _CODE:
        return 0
    if found & _THING and found & {"parent", "induk"}:  # its variants have codes of their own
        return BARE_CODE
    if "sku" in found and not found & (_GROUP | _NAME) and not any(map(str.isdigit, found)):
        return CODE
    if found & _GROUP:
        return GROUP
    if found & _THING:
        plain = found <= _THING or joined in _ITEM_ALIASES
        return CODE if found & _CODE else NAME if found & _NAME else THING if plain else BARE_NAME
    if found and found <= _CODE and not found <= _COUNTER:
        return BARE_CODE
    return BARE_NAME if found and found <= _NAME else 0


def variant_rank(header: str) -> int:
    found = words(header)
    if re.fullmatch(r"(?i)option ?\d value", header):
        return TRAIT
    rest = found - _VARIANT - _TRAIT - (_THING - {"sku"}) - _NAME - _CODE
    return 0 if rest else VARIANT if found & _VARIANT else TRAIT if found & _TRAIT else 0


def quantity_rank(header: str) -> int:
    found = words(header)
    if found & _NOT_DEMAND or re.search(r"[$€£¥%]", header):
        return 0
    if re.search(r"(?i)(per[ _]?|/ ?)(case|pack|box|carton|ctn|pallet|dus)|^pack[ _]?qty", header):
        return 0
    if "receipt" in found or found - _ANY_QUANTITY == {"in"}:
        return 0
    if re.match(r"(?i)(num|number of|no\.? of)[ _]", header):
        found -= _CODE
    if found & (_CODE | _DATE - {"per", "data"}) and not found & {"sold", "units", "qty", "demand"}:
        return 0
    rank = max((at for at, names in enumerate(_QUANTITY_RANKS, 1) if found & names), default=0)
    if (rank == 2 and found & (_WORTH | _PEOPLE)) or (found and found <= _MEASURES):
        return 1
    aside = found & _ASIDE or found >= {"on", "order"}
    if aside and found <= _ASIDE | _ANY_QUANTITY | _LINKS | _MEASURES | YEAR | {"order"}:
        return min(rank, 1)
    if found - {"total", "jumlah", "jml"} == {"unit"}:
        return 2 if len(found) == 1 else 3
    return rank


def is_measure(header: str) -> bool:
    """Tell "Qty ordered" from "Tea 10 pcs"."""
    plain = _ANY_QUANTITY | _LINKS | _MEASURES | _set("ordered delivered invoiced")
    return quantity_rank(header) > 0 and words(header) <= plain


def may_be_money(header: str) -> bool:
    return bool(words(header) & (_WORTH | _set("sales sale penjualan total ventas vendas ventes")))


def is_worth(header: str) -> bool:
    return bool(words(header) & _WORTH)


def rivals(best: str, other: str) -> bool:
    """Tell whether a header such as "Sales" may be money, since one such as "Cases" is not."""
    packs = _set("cases cartons boxes pallets bags tonnes lbs karton dus")
    loose = _WORTH | _set("sales penjualan total net gross")
    return bool(words(other)) and words(other) <= _MEASURES | packs and words(best) <= loose


def date_rank(header: str) -> int:
    found = words(header)
    if found & _SIDE_DATE and not found & (MONTH | WEEK | {"period"}):
        return 1
    if not found & _PERIOD or ("created" in found and not found & _DEMAND_DATE):
        return 2
    if found & _PERIOD <= {"time", "waktu"}:  # beside a date, it is the time of day
        return 3 if found & _DEMAND_DATE else 2
    return 4 if found & _DEMAND_DATE or found <= _PERIOD else 3


def is_of_sale(header: str) -> bool:
    """Tell a date that follows a sale closely, such as its delivery, from a due or expiry date."""
    return not words(header) & _NEVER_THE_SALE


def names_period(header: str) -> bool:
    return bool(words(header) & _PERIOD) and quantity_rank(header) < 2 and not is_other(header)


def is_only(header: str, meaning: frozenset[str]) -> bool:
    """Tell whether a header is "Year" or "Fiscal year", say, and not "Sales last year"."""
    found = words(header)
    extra = _CODE | _NAME | _DEMAND_DATE | _set("fiscal calendar cal iso of ke the period periode")
    return bool(found & meaning) and found <= meaning | extra


def is_other(header: str) -> bool:
    """Tell whether a header mentions stock, money or another figure that is not demand."""
    return bool(words(header) & _NOT_DEMAND) or bool(re.search(r"[$€£¥%]", header))


def is_surely_other(header: str) -> bool:
    """As `is_other`, but "Unit price" only, and not an item called "Stock pot"."""
    found = words(re.sub(r"[(\[].*", "", header) or header)
    lone = {word for word in found if not word.isdigit()}
    plain = _NOT_DEMAND | _PERIOD | _LINKS | _ANY_QUANTITY | _CODE
    if found and found <= _PERIOD | _CODE | _PAPERWORK:
        return True
    return bool(found & _NOT_DEMAND) and lone <= plain


def is_place(header: str) -> bool:
    found = words(header)
    return bool(found & _PLACE) and not found & (_ANY_QUANTITY | _PAPERWORK | _MONEY | {"type"})


def is_paperwork(header: str) -> bool:
    return bool(words(header) & _PAPERWORK)


def is_party(header: str) -> bool:
    found = words(header)
    return bool(found & _PARTY) and found <= _PARTY | _NAME | _CODE | {"s", "ledger", "account"}


def is_document(header: str) -> bool:
    """Tell whether a column numbers vouchers or orders. Shopify heads that column "Name"."""
    found = words(header)
    plain = found <= _DOCUMENT | _CODE | _set("sales sale penjualan jual")
    return header == "Name" or (bool(found & _DOCUMENT) and plain)


def is_movement_type(header: str) -> bool:
    pattern = (
        r"(movement|move|mvm?t|entry|trans|transaction|txn|trx|doc|document|voucher|vch|operation"
        r"|picking|stock) ?(type|typ|kind|code)|type of (movement|transaction)"
        r"|(jenis|tipe|kode) (transaksi|trans|mutasi|pergerakan|dokumen|voucher)"
        r"|^(mvt|bwart|bewegungsart|movement|mutasi|direction|in out|masuk keluar|key figure"
        r"|measure|scenario|version)$"
    )
    text = " ".join(_split(header))
    # A transaction's code is more often its number, and a stock code is an item's.
    return bool(re.search(pattern, text)) and not re.search(r"(stock|doc\w*|voucher) ?code", text)


def is_identifier(header: str) -> bool:
    """Tell whether a column of figures numbers something, as "Member no" and "Invoice" do."""
    found = words(header)
    numbering = (found & _CODE and "of" not in found) or (found and found <= _PAPERWORK)
    return bool(numbering) and not quantity_rank(header)


def is_name(header: str) -> bool:
    return bool(words(header) & _NAME)


def is_price(header: str) -> bool:
    return bool(words(header) & (_MONEY | {"rate"}))


def is_unit(header: str) -> bool:
    found = words(header)
    return bool(found & _UNIT) and found <= _UNIT | {"of", "base", "sales", "de"}


def is_counter(header: str) -> bool:
    return words(header) <= _COUNTER
