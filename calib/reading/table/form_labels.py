"""The labels of a laboratory's form: those that name a test, and others that stand beside them."""

import re

from calib.vocabulary import fold

# What a file's own lines call each, less any "no." or "name".
_WORDS = {
    "lab": "lab, laboratory, test lab, testing laboratory, labor, prüflabor, prüfstelle, laboratoire, laboratorio, "
    "лаборатория, 实验室, 试验室, 检测单位, 試験所",
    "address": "address, adresse, anschrift, dirección, 地址, 住所",
    "number": "certificate, report, test report, zeugnis, prüfbericht, certificat, certificado, 报告, 证书",
    "client": "client, customer, purchaser, kunde, auftraggeber, cliente, заказчик, 客户, 委托单位, 顧客, 依頼者",
    "order": "order, purchase order, po, auftrag, bestellung, commande, pedido, ordine, заказ, 订单",
    "maker": "maker, manufacturer, producer, mill, supplier, hersteller, fabricant, fabricante, 生产厂家, 製造者",
    "product": "product, material, steel, grade, produkt, werkstoff, produit, producto, produto, prodotto, 产品, 规格",
    "heat": "heat, cast, melt, charge, chargen, schmelze, schmelzen, coulée, colada, corrida, colata, плавка, плавки, "
    "炉, 炉批, 溶鋼",
    "coil": "coil, reel, spool, ring, bund, couronne, bobine, bobina, rollo, rolo, бухта, бухты, 盘, 卷, 盘卷, コイル",
    "date": "date, test date, date of test, start date, start, started, tested, test start, datum, prüfdatum, "
    "date d'essai, fecha, fecha de ensayo, data, дата, 日期, 试验日期, 試験日",
    "machine": "machine, test machine, testing machine, rig, maschine, prüfmaschine, máquina, 试验机, 試験機",
    "operator": "operator, tested by, tester, technician, prüfer, opérateur, operador, operatore, 试验员, 試験者",
    "approver": "approver, approved by, signatory, freigabe, 批准",
}
_OTHERS = (
    "standard, specification, method, test method, diameter, size, length, gauge length, lot, batch, shift, remarks, "
    "signature, norm, prüfnorm, durchmesser, messlänge, bemerkung, norme, diamètre, norma, diámetro, стандарт, 标准, "
    "执行标准, 直径, 标距, 备注, 規格, 備考"
)
_FILLER = re.compile(r"\b(?:no|nr|n|id|name|number|numero|de|di|номер)\b|(?:nummer|nr|编号|番号|名称|号)\b|[\W_]")


def _bare(key: str) -> str:
    return _FILLER.sub("", fold(key.replace("№", " ").replace("º", " ")))


_FIELDS = {_bare(word): name for name, words in _WORDS.items() for word in words.split(",")}
_KNOWN = {*_FIELDS, *map(_bare, _OTHERS.split(","))}


def field_of(key: str) -> str:
    """What a label names, such as "heat" for ``Heat No.``; or nothing."""
    return _FIELDS.get(_bare(key), "")


def is_usual(key: str) -> bool:
    return _bare(key.partition("(")[0]) in _KNOWN
