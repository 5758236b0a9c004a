"""What column headings mean."""

# Headings are in many alphabets.
# ruff: noqa: RUF001

import re
import unicodedata

# Within a role, earlier headings are preferred.
_HEADINGS = {
    "time": "tsevent datetime timestamp time timem ts t opentime tradetime transacttime "
    "transactiontime eventtime exchangetime siptimestamp windowstart unix unixtime unixtimestamp "
    "epoch localtime createdat tsrecv localtimestamp closetime zeit uhrzeit zeitstempel heure hora "
    "время 时间 時間 時刻 日時 日期时间 交易时间 成交时间 시간 시각 일시 ora tijd czas saat",
    "date": "date dates tradedate day datum fecha data "
    "дата 日期 交易日期 交易日 日付 年月日 날짜 일자 "
    "tarih ngày tanggal",
    "hour": "hour",
    "minute": "minute",
    "second": "second",
    "price": "price tradeprice px p last lastprice pxlast mid midprice pxmid preis kurs letzter "
    "zuletzt prix cours dernier precio ultimo preco prezzo цена 价格 價格 成交价 成交價 "
    "最新价 価格 約定値 가격 체결가 현재가 koers cena fiyat şimdi ltp",
    "open": "open o pxopen eroffnung erster ouverture "
    "apertura abertura otwarcie açılış откр открытие "
    "开盘价 开盘 開盤價 開盤 始値 시가",
    "high": "high h pxhigh midh hoch plushaut haut máximo máxima massimo najwyższy yüksek макс "
    "максимум 最高价 最高 最高價 高値 고가",
    "low": "low l pxlow midl tief plusbas bas mínimo mínima najniższy düşük мин минимум "
    "最低价 最低 最低價 安値 저가",
    "close": "close c closelast closingprice midc schluss schlusskurs cloture cierre fechamento "
    "chiusura slot slotkoers zamknięcie kapanış закрытие закр 收盘价 收盘 收盤價 收盤 終値 종가",
    "adjusted": "adjclose adjustedclose closeadj closeadjusted adjusted adjclosingprice 复权收盘价 "
    "前复权收盘价 后复权收盘价 調整後終値 終値調整値 수정종가",
    "split": "splitratio splitcoefficient splitfactor stocksplits split splits",
    "bid": "bid bestbid bidpx00 bid1 bidclose bids0price pxbid bp bidc geld",
    "ask": "ask bestask askpx00 ask1 askclose asks0price pxask ap askc offer ofr brief",
    "bid_size": "bidsize bidsiz bidvolume bidqty bidamount bidsz00 bidsize1 bestbidqty "
    "bestbidvolume bids0amount bs",
    "ask_size": "asksize asksiz ofrsiz askvolume askqty askamount asksz00 asksize1 bestaskqty "
    "bestaskvolume offersize asks0amount as",
    "size": "size qty quantity shares vol volume amount tradevolume pxvolume q v s tickvol "
    "tickvolume stuck stucke volumen quantite wolumen hacim объём 成交量 成交股數 出来高 거래량",
    "side": "side takerside aggressor aggressorside direction type",
    "buyer_is_maker": "isbuyermaker buyermaker",
    "symbol": "symbol ticker symroot sym instrument pair ric isin security contract productid "
    "stock asset permno instrumentid tscode 股票代码 证券代码 代码 銘柄コード 종목코드",
    "exchange": "ex exchange",
    "action": "action",
}
_UNIT = r"\(.*?\)|\[.*?\]|(?<![a-z])(?:utc|gmt|ms|us|ns|usd|eur)(?![a-z])"
# Another day's price, or a change in it.
_OTHER = r"(?<![a-z])(?:prev|prior|yest|chg|change)|%"
# As in SPY.Close, hd.ts_event, "4. close" and pandas' ('Close', 'SPY').
_QUALIFIED = r"(?:[A-Z\d]+|hd)\. ?(\w[\w ]{2,})|\('([\w ]+)', '.*'\)"

# How the months' names start in the languages of western Europe.
MONTHS = {
    start: number
    for number, starts in enumerate(
        [
            "jan|jän|ene|gen",
            "feb|fév|fev",
            "mar|mär|mrz|mrt",
            "apr|avr|abr",
            "may|mai|mag|mei",
            "jun|juin|giu",
            "jul|juil|lug",
            "aug|aoû|aou|ago",
            "sep|set",
            "oct|okt|ott|out",
            "nov",
            "dec|dez|déc|dic",
        ],
        1,
    )
    for start in starts.split("|")
}
MONTH_START = "|".join(MONTHS)
MONTH_NAME = f"(?:{MONTH_START})[a-z]*"
# A month without a day, as monthly bars are dated.
YEAR_MONTH = rf"(?:\d{{4}}[-/m年]\d\d?月?|(?:\d\d?[-/]|{MONTH_NAME}\.?[-/ ])\d{{4}})"


def plain(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


_ROLES = {
    plain(heading): (role, rank)
    for role, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split())
}


def role_and_rank(heading: str) -> tuple[str, int] | None:
    """What a column with this heading holds, and how it ranks among others that hold the same."""
    if len(heading) > 80:
        return None
    heading = unicodedata.normalize("NFKC", heading)
    if re.search(_OTHER, heading.casefold()):
        return None
    bare = plain(re.sub(_UNIT, "", heading.casefold()))
    spellings = [plain(heading), bare, bare.replace("price", "")]
    if part := re.fullmatch(_QUALIFIED, heading):
        spellings.append(plain(part[1] or part[2]))
    return next((_ROLES[name] for name in spellings if name in _ROLES), None)


def role_of(heading: str) -> str | None:
    """What a column with this heading holds."""
    found = role_and_rank(heading)
    return found[0] if found else None
