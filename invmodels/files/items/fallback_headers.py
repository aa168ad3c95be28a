"""The headers of ERPs, shops and ordinary sheets, for a column that no name or alias supplies.

Their words may come in any order. Of several headers for one column, the earliest listed wins.
"""

import re
from functools import cache

from invmodels.core.columns import COLUMNS
from invmodels.core.units import Header, name_words, time_unit_of, without_time

FALLBACK_HEADERS = {
    "description": "title",
    "unit": "stock uom, stock unit of measure, uom name, uom id, satuan dasar, satuan ukuran",
    "supplier": "preferred supplier, main supplier, primary supplier, preferred vendor, vendors, "
    "suppliers, vendors vendor, supplier code, vendor code, supplier id, vendor id, vendor no, "
    "supplier no, kode supplier",
    "location": "location id, warehouse name, location name, nama gudang, request for, reorder "
    "levels warehouse",
    "lead_time_days": "delivery lead time, order lead time, procurement lead time, lama "
    "pengiriman, waktu pengiriman, lama pemesanan, waktu tenggang, tenggang waktu, lead times, "
    "planned deliv time, reorder time, delivery, to deliver, lead",
    "min_order_quantity": "vendors quantity, vendors min qty, vendors minimal quantity, minimal "
    "quantity, minimum lot size, minimum purchase, min purchase, min pembelian, minimal "
    "pembelian, minimum pembelian, minimal pesan, min pesan, from quantity, from qty, break "
    "quantity, break qty, price break qty, price break quantity",
    "pack_size": "multiple quantity, qty multiple, order increment, case qty, case quantity, qty "
    "per case, qty per box, qty per pack, qty per carton, units per pack, units per box, units "
    "per carton, pcs per box, pcs per carton, carton qty, isi per dus, isi per karton, isi per "
    "box, kelipatan pesanan",
    "unit_cost": "cost per item, cost each, cost of good, cost of goods per unit, buy price, "
    "buying price, buying rate, purchase rate, valuation rate, landed cost, avg cost, moving "
    "price, average unit cost, avg unit cost, standard unit cost, unit cost price, unit purchase "
    "price, purchase unit price, current cost, supplier cost, supplier price, vendor cost, vendor "
    "price, vendors price, vendors unit price, last purchase rate, last purchase price, last "
    "cost, harga modal, harga pembelian, harga beli satuan, harga satuan beli, harga pokok "
    "satuan, harga pokok pembelian, biaya satuan, biaya per unit, harga beli terakhir, modal",
    "unit_price": "selling price, sale price, sales price, sell price, retail price, selling "
    "rate, standard selling rate, unit selling price, variant price, harga jual, harga jual "
    "satuan",
    "salvage_value": "salvage, salvage price, clearance price, nilai sisa",
    "order_cost": "fixed cost per order, fixed ordering cost, cost per purchase order, cost to "
    "order, cost of placing an order, reorder cost, biaya order",
    "annual_holding_cost": "inventory cost per unit, keeping cost, stockholding cost",
    "on_hand": "onhand, qoh, stock levels, unrestricted, in stock, actual qty, actual stock, "
    "physical stock, closing stock, ending stock, closing inventory, ending inventory, closing "
    "balance, closing qty, stock balance, balance qty, inventory level, inventory on hand, "
    "remaining stock, inventoried quantity, stok fisik, stok gudang, stok sekarang, stok aktual, "
    "stock akhir, sisa stock, saldo akhir, saldo stok, persediaan akhir, jumlah di tangan, qty "
    "available, available, available stock, available inventory, free stock, free to use, free "
    "qty, stok tersedia, tersedia, balance, saldo, sisa",
    "on_order": "incoming, incoming stock, on po, on purch order, pipeline, on purchase order, "
    "open order, open purchase orders, outstanding po, outstanding orders, pending po, po qty, "
    "stock on order, due in, in transit, stock in transit, inbound stock, ordered qty, dalam "
    "pesanan, sedang dipesan, dipesan, stok dipesan, dalam perjalanan, stok dalam perjalanan, "
    "sisa po",
    "backordered": "backorder, back order, back orders, reserved, committed, allocated, reserved "
    "stock, committed stock, allocated stock, outgoing, on sales order",
    "current_order_quantity": "reorder amount, reorder levels warehouse reorder qty",
    "current_reorder_point": "reorder threshold, reorder at, low stock amount, low stock level, "
    "low stock threshold, min stock, minimum stock, min level, minimum level, min stock level, "
    "minimum stock level, min inventory, minimum inventory, stok minimum, stok minimal, stok min, "
    "stock minimal, batas minimum, batas minimum stok, titik pemesanan ulang, titik pemesanan "
    "kembali, reorder levels warehouse reorder level, min, minimum",
    "current_order_up_to": "order up to, order up to level, max stock, maximum stock, max level, "
    "maximum level, max stock level, maximum stock level, max inventory, maximum inventory, "
    "target stock, target level, target stock level, par level, stok maksimum, stok maksimal, "
    "stok maks, stok max, stock maksimal, batas maksimum, max, maximum, maks, maksimum",
    "due_date": "eta, expected date, expected arrival, expected delivery, expected delivery "
    "date, tanggal tiba",
    "discontinued": "disabled, obsolete",
}
# Whose figure it is, or that it is a count, makes no difference to which figure it is.
_OWNERS = frozenset(["item", "product", "variant", "default", "barang", "produk"])
_SUPPLIERS = frozenset(["vendor", "vendors", "supplier", "suppliers"])
_COUNTS = frozenset(["qty", "quantity", "units", "total", "current", "count", "jumlah", "jml"])
_TIME = frozenset(["time", "times", "leadtime", "lt", "waktu", "lama"])
# Odoo gives lead times in days, and does not say so.
_ODOO_LEAD_TIME = r"(?i)vendors/(delivery )?lead time|seller_ids/delay"


def fallback_header(label: str) -> tuple[Header, int] | None:
    """Return the column that a header stands for, and its place in the order of preference."""
    if re.fullmatch(_ODOO_LEAD_TIME, label):
        return Header(COLUMNS["lead_time_days"], "day"), 0
    said, unit = (
        frozenset(name_words(re.sub(r"(?i)\bre[- ]order", "reorder", label))),
        time_unit_of(label),
    )
    for ignored in (frozenset(), _OWNERS, _OWNERS | _COUNTS, _SUPPLIERS):
        for timed in (False, True):
            name, rank = _spellings().get(_key(said - ignored, timed), ("", 0))
            if not name or timed != bool(COLUMNS[name].time):
                continue
            column = COLUMNS[name]
            if ignored >= _COUNTS and column.unit != "{unit}":
                continue  # "Total cost" is no unit cost
            if ignored is _SUPPLIERS and name not in ("lead_time_days", "min_order_quantity"):
                continue  # "Supplier stock" is not ours
            if timed and not unit and (name == "annual_holding_cost" or not said & _TIME):
                continue  # "Inventory cost" and "Delivery" are ours only with a time unit
            return Header(column, unit if timed else None), rank
    return None


def _key(said: frozenset[str], timed: bool) -> frozenset[str]:
    return frozenset(without_time(sorted(said))) if timed else said - {"in", "of", "per"}


@cache
def _spellings() -> dict[frozenset[str], tuple[str, int]]:
    spellings: dict[frozenset[str], tuple[str, int]] = {}
    for name, listed in FALLBACK_HEADERS.items():
        column = COLUMNS[name]
        for rank, text in enumerate((column.label, *column.aliases, *listed.split(", "))):
            key = _key(frozenset(name_words(text)), bool(column.time))
            spellings.setdefault(key, (name, rank))
    return spellings
