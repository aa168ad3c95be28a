"""The words that headers use, in every language that is read. `header_words` weighs them."""


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


THING_WORDS = word_set(
    "item items sku skus product products part material materials article goods barang produk "
    "bahan obat sparepart producto articulo produto artigo produit artikel produkt articolo "
    "prodotto matnr component komponen ingredient series serie drug medicine lineitem menu"
)
CODE_WORDS = word_set(
    "code id no nr num number kode kd nomor codigo cod nummer ref reference key codice"
)
CODES_ALONE = word_set(
    "sku matnr stockcode uniqueid seriesid partno pn plu ean upc gtin barcode asin artnr artikelnr "
    "artikelnummer materialnummer referencia rowlabels labelbaris etiquetasdefila rotulosdelinha "
    "etiquettesdelignes zeilenbeschriftungen rijlabels internalreference referensiinternal"
)
NAME_WORDS = word_set(
    "name nama description desc deskripsi uraian nombre nome nom naam descripcion descricao "
    "designation bezeichnung omschrijving libelle title text particulars details"
)
GROUP_WORDS = word_set(
    "category categories group type class family line brand kategori jenis kelompok golongan merk "
    "merek tipe categoria grupo famille gruppe groep status segment department dept"
)
PLACE = word_set(
    "location warehouse site store branch plant depot dc outlet shop region state city country "
    "area whse wh loc lokasi gudang cabang toko wilayah kota provinsi almacen tienda sucursal "
    "bodega loja filial estado regiao entrepot magasin lager lagerort werk filiale standort "
    "magazijn locatie vestiging plnt werks center centre"
)
PAPERWORK = word_set(
    "order invoice document doc transaction receipt customer client supplier vendor batch lot "
    "faktur nota transaksi pelanggan pembeli pemasok cliente kunde klant po so salesperson user "
    "note notes comment comments remark remarks catatan keterangan ket currency weekday day hari "
    "konsumen kasir cashier karyawan employee member gender payment pembayaran ticket voucher "
    "vch party buyer bukti pesanan"
)
PARTY = word_set(
    "customer customers client party buyer debtor pelanggan pembeli konsumen cliente kunde klant"
)
CONTACT = word_set("email mail surel phone telephone telepon telp whatsapp address alamat")
DOCUMENT = word_set(
    "order invoice inv document doc transaction trans trx receipt voucher vch bill ticket faktur "
    "nota transaksi bukti pesanan struk dokumen reference ref referensi"
)
VARIANT_WORDS = word_set("variant variants variation variations variasi varian variante")
TRAIT_WORDS = word_set(
    "size colour color flavour flavor strength dosage ukuran warna rasa kemasan kekuatan sediaan"
)
PEOPLE = word_set("customer customers visitors guests pelanggan pembeli konsumen pengunjung tamu")
UNIT = word_set("unit uom satuan sat unidad unidade unite einheit eenheid measure")
MEASURES = word_set("kg ton tons liter liters litre litres porsi cup cups berat weight")

YEAR = word_set("year years yr yyyy fy tahun thn th ano anio annee an jahr jaar anno")
MONTH = word_set("month months mon mth mo mm bulan bln mes mois monat maand mese")
WEEK = word_set("week wk minggu pekan semana semaine woche kw")
DAY = word_set("day dd hari tanggal tgl dia jour tag dag")
DATE = word_set(
    "date dates dt ds datetime timestamp time tanggal tgl waktu fecha data datum period periods "
    "periode periodo per yearmonth yyyymm yyyymmdd ym monthyear calmonth budat buchungsdatum "
    "fkdat"
)
DEMAND_DATE = word_set(
    "order ordered sale sales invoice transaction posting demand transaksi pesanan penjualan "
    "request requested"
)
NEVER_THE_SALE = word_set("due expiry expiration exp expired tempo kadaluarsa birth lahir")
SIDE_DATE = word_set(
    "ship shipped shipping delivery delivered due expiry expiration exp updated modified payment "
    "paid last first launch birth printed export exported report end ending kirim tempo "
    "kadaluarsa kedaluwarsa expired selesai completed cancelled dibatalkan lahir canceled "
    "fulfilled fulfillment fulfilment closed refunded return returned received rts pembayaran "
    "pengiriman dikirim dikirimkan diterima batas deadline"
)

ACTUAL = word_set("actual actuals aktual realisasi")
SOLD = word_set("sold dispensed terjual dijual laku vendido vendidas vendidos")
QUANTITY_RANKS = (
    ACTUAL | word_set("value values amount total count cnt y nilai valor"),
    word_set(
        "sales sale volume orders shipments shipped issues issued out outbound jumlah jml jlh "
        "outward outwards outgoing "
        "penjualan keluar pengeluaran banyak banyaknya ventas vendas ventes verkauf verkoop salidas"
    ),
    SOLD
    | word_set(
        "qty quantity quantities qnty units pcs pieces usage used consumption consumed "
        "terpakai dipakai "
        "kuantum kuantitas kuantiti pemakaian penggunaan kebutuhan cantidad cant unidades "
        "quantidade qtd qtde quantite qte menge anzahl stuck absatz verbrauch aantal hoeveelheid "
        "afzet consumo consommation verbruik quantita fkimg kwmeng lfimg erfmg"
    ),
    word_set("demand permintaan demanda demande nachfrage bedarf vraag domanda"),
)
MONEY = word_set(
    "price prices cost costs revenue turnover profit margin discount tax vat gmv cogs usd eur gbp "
    "idr rp rupiah dollars harga biaya pendapatan omzet omset laba diskon pajak ppn precio preco "
    "nominal prix preis money income subtotal uang keuntungan bayar hrg netwr "
    "debit debet kredit "
    "prijs importe montant umsatz betrag bedrag receita ingresos coste costo custo"
)
# A quantity of this kind is the demand only if the file has no better one.
SIDE_QUANTITY = word_set(
    "backorder backordered available reserved allocated rejected reject scrap scrapped damaged "
    "cancelled canceled lost produced production produksi rusak tersedia ly py prior previous "
    "last open free po awal akhir beginning ending transit defective defect defects faulty cacat "
    "expired wasted waste spoiled bonus gratis"
)
WORTH = word_set("value amount nilai valor wert")
OTHER_FIGURES = word_set(
    "stock stocks inventory hand onhand soh balance opening closing forecast forecasts budget "
    "target plan planned purchase purchases purchased receipts received inbound stok persediaan "
    "sisa saldo masuk pembelian ramalan peramalan prediksi anggaran bestand voorraad estoque "
    "existencias inventario remaining outstanding inward inwards incoming diterima penerimaan"
)
RETURNS = word_set(
    "return returns returned retur refund credit devolucion devolucao retour retoure"
)
DERIVED = word_set(
    "lag ma diff ratio pct percent percentage share growth avg average mean median min max std "
    "cumulative cum ytd rolling index rank rate rata persen kumulatif weekday dow quarter qtr "
    "kuartal triwulan holiday promo promotion is flag temperature transactions transaksi lead "
    "safety reorder moq abc hour hours jam pukul shift suhu cuaca curah hujan libur weekend "
    "weather rainfall error galat selisih mape mad mse rmse inflasi inflation"
)
LINKS = word_set("of per in on the de unit units total jumlah akhir awal level to")
COUNTER = word_set("no nr n num number nomor urut sn s sr sl row index idx unnamed 0 t id line x")
NOT_DEMAND = MONEY | OTHER_FIGURES | RETURNS | DERIVED
ANY_QUANTITY = frozenset().union(*QUANTITY_RANKS)
PERIOD = YEAR | MONTH | WEEK | DAY | DATE
KNOWN = (
    THING_WORDS
    | CODE_WORDS
    | NAME_WORDS
    | PLACE
    | UNIT
    | PERIOD
    | ANY_QUANTITY
    | NOT_DEMAND
    | GROUP_WORDS
)
