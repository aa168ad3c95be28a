"""What the name of a stock movement says about it, in English, Indonesian and SAP's codes."""

import re
from typing import Literal

from invmodels.core.units import words
from invmodels.files.mapping import header_words

Role = Literal["demand", "return", "other", "unknown"]

_SUPPLIER = r"purchases?|purch|pembelian|beli|suppliers?|vendors?|pemasok|pbf|distributor|outwards?"
_RETURN = r"returns?|retur|pengembalian|retoure?"
# In the order in which they are tried: a "Purchase return" is no customer's return.
_KINDS: tuple[tuple[str, Role, str], ...] = (
    (
        "Return to supplier",
        "other",
        rf"({_SUPPLIER})\b.*\b({_RETURN})|({_RETURN})\b.*\b({_SUPPLIER})|debit note|rtv"
        "|rejections? out",
    ),
    (
        "Write-off",
        "other",
        r"writ(e|ten) ?offs?|scrap\w*|expir(y|ed|ation)|damaged?s?|loss(es)?|lost(?! sales?)"
        r"|waste[d]?|wastage|spoil\w+|shrink\w*|breakage|broken|theft|stolen|dispos(al|ed?)"
        r"|destroyed|obsolete|defect\w*|recall(ed)?|rusak|kerusakan|k[ae]dal\w+|hilang|kehilangan"
        r"|\w*musnah\w*|afkir|pecah|busuk|basi|(di)?buang|susut|penyusutan|penghapusan|merma",
    ),
    (
        "Transfer",
        "other",
        r"transfer(s|red)?|trf|trfr|xfer|relocation|put ?away|stock journal|pindah|pemindahan"
        r"|mutasi(?! (masuk|keluar))|traspaso|transferencia|umlagerung"
        r"|(to|inter|ke|antar) (branch|warehouse|cabang|gudang)",
    ),
    (
        "Adjustment",
        "other",
        r"adjust\w*|adjmt|adj|reconciliation|correction|stock ?(take|count)|cycle count"
        r"|physical (stock|inventory|count)|penyesuaian|opname|koreksi|ajuste",
    ),
    ("Balance", "other", r"opening|closing|initial|balance|saldo|sto[ck]+ (awal|akhir)"),
    (
        "Return",
        "return",
        rf"{_RETURN}|refunds?|credit (notes?|memos?)|rma|rejections? in|devoluc\w+",
    ),
    (
        "Receipt",
        "other",
        r"purchas(e[sd]?|ing)|(?<!sales )(?<!sale )receipts?|receiv(ed?|ing)|grn?|po|inbound"
        r"|incoming|inwards?|restock\w*|addition|replenish\w*"
        r"|(stock|goods|material|inventory) in|^in$"
        r"|(supplier|vendor) (deliver\w+|shipments?|invoices?|bills?)"
        r"|(from|dari) (supplier|vendor|pemasok)"
        r"|pembelian|beli|masuk|pemasukan|penerimaan|terima|kulakan|entrada|compra|wareneingang",
    ),
    ("Forecast", "other", r"forecast|fcst|consensus"),
    ("Payment", "other", r"^(payment|journal|contra|pembayaran|jurnal)$"),
)
_DEMAND = (
    r"invoices?|issue|order|history|shipment|ship|act|deliver(y|ies|ed)|dispatch\w*|dispens\w+"
    r"|outgoing|outwards?|consume|sell|pos|gi|pick(ing)?|jual|dijual|faktur|pengiriman|kirim|pakai"
    r"|dipakai|resep|surat jalan|venta|venda|salida|saida"
)
_BEFORE_THE_SALE = r"\b(orders?|quotations?|quotes?|estimates?|pesanan|penawaran)\b"
# A sale on credit is no credit note, and one paid by transfer no transfer of stock.
_PAYMENT = (
    r"\b(credit|kredit|debit|debet)\b(?! (note|memo))|\b(bank|via|by|bayar) transfer"
    r"|(?<=penjualan )transfer"
)
_MEANS_OF_PAYMENT = r"\b(cash|tunai|qris|cod|lunas|e ?wallet|debit card|credit card)\b"
_LEDGER_SIDE = r"deb[ie]t|[ck]redit|dr|db|[ck]r"

_SAP: dict[Role, str] = {
    "demand": "201 221 231 241 251 261 281 291 543 601 633",
    "return": "202 222 232 242 252 262 282 292 544 602 634 651 653 655 657",
    "other": "101 102 103 104 105 106 122 123 161 162 301 302 303 305 309 310 311 312 313 315 321 "
    "322 343 344 411 412 501 502 511 521 531 541 542 551 552 553 555 561 562 631 632 641 642 643 "
    "647 701 702 711 712",
}
_SAP_ROLES = {code: role for role, codes in _SAP.items() for code in codes.split()}
# How the numbers of documents begin: SO-0012, WH/OUT/0012, PB/2024/0012.
_PREFIXES: dict[Role, str] = {
    "demand": "out so si sj do dn inv sale sales sls pos iss gi pj jl fj bk",
    "return": "ret rtn sr cn rj rma",
    "other": "in po pi gr grn pur rcv rec pb bl fb bm int tr trf tf mut adj wo scrap sp",
}
_PREFIX_ROLES = {code: role for role, codes in _PREFIXES.items() for code in codes.split()}

STOCK, OUTSIDE = "Stock", "Outside"
# The ends of a move that are not the planner's own stock.
_ENDS = {
    "Customers": r"customers?|clients?|pelanggan|konsumen|pembeli",
    "Suppliers": r"vendors?|suppliers?|pemasok",
    "Scrap": r"scrap|waste|rusak|afkir",
    "Adjustment": r"adjustment|inventory loss|penyesuaian",
    "Production": r"(?<!pre )(?<!post )(production|produksi)$",
}


def plain(text: str) -> str:
    """Write "STOCK_IN" and "StockIn" as "stock in"."""
    return " ".join(words(text))


def kind_of(text: str) -> tuple[str, Role] | None:
    """Name the kind of movement that a text speaks of, if it is not plain demand."""
    text = re.sub(_PAYMENT, "", plain(text))
    found = (kind[:2] for kind in _KINDS if re.search(rf"\b(?:{kind[2]})\b", text))
    return next(found, None)


def role_of(text: str) -> Role:
    said = plain(text)
    if kind := kind_of(text):
        return kind[1]
    if re.search(r"\breturned\b", said):  # a returned order was first a sale
        return "unknown"
    rest = re.sub(_PAYMENT, "", said)
    if header_words.is_surely_other(rest) and header_words.is_other(rest):
        return "other"
    selling = header_words.quantity_rank(rest) or re.search(rf"\b(?:{_DEMAND})\b", said)
    return "demand" if selling else "unknown"


def is_balance(text: str) -> bool:
    return kind_of(text) == ("Balance", "other")


def is_receipt(text: str) -> bool:
    return kind_of(text) == ("Receipt", "other")


def is_stock_issue(text: str) -> bool:
    """Beside sales "Stock out" is a shortage, but in a ledger it is the demand."""
    return bool(
        re.fullmatch("(stoc?k|inventory|persediaan) ?(out|keluar|issue|outward)", plain(text))
    )


def is_before_the_sale(text: str) -> bool:
    return bool(re.search(_BEFORE_THE_SALE, plain(text)))


def is_means_of_payment(text: str) -> bool:
    return bool(re.search(_MEANS_OF_PAYMENT, plain(text)))


def is_ledger_side(text: str) -> bool:
    """Either side may be the demand: a sale debits the customer and credits the stock."""
    return bool(re.fullmatch(_LEDGER_SIDE, plain(text)))


def role_of_sap_code(code: str) -> Role:
    return _SAP_ROLES.get(code, "unknown")


def role_of_prefix(prefix: str) -> Role:
    known = (_PREFIX_ROLES[word] for word in reversed(words(prefix)) if word in _PREFIX_ROLES)
    return next(known, "unknown")


def end_of_move(location: str) -> str:
    found = (end for end, said in _ENDS.items() if re.search(rf"\b(?:{said})\b", plain(location)))
    return next(found, STOCK)


def role_of_move(source: str, target: str) -> Role:
    users = ("Customers", "Production", OUTSIDE)
    if source == STOCK and target in users:
        return "demand"
    return "return" if (source, target) == ("Customers", STOCK) else "other"
