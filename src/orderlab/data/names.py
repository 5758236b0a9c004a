"""What column headings mean."""

import re
import unicodedata

# Within a role, earlier headings are preferred.
_HEADINGS = {
    "time": "tsevent datetime timestamp time timem ts t opentime tradetime transacttime "
    "transactiontime eventtime exchangetime siptimestamp windowstart unix unixtime unixtimestamp "
    "epoch localtime createdat tsrecv localtimestamp closetime zeit uhrzeit zeitstempel heure hora "
    "время 时间",
    "date": "date dates tradedate day datum fecha data дата 日期",
    "hour": "hour",
    "minute": "minute",
    "second": "second",
    "price": "price tradeprice px p last lastprice pxlast mid midprice pxmid preis kurs letzter "
    "zuletzt prix cours dernier precio ultimo preco prezzo цена 价格",
    "open": "open o pxopen eroffnung erster ouverture",
    "high": "high h pxhigh midh hoch plushaut haut",
    "low": "low l pxlow midl tief plusbas bas",
    "close": "close c closelast closingprice midc schluss schlusskurs cloture cierre adjclose",
    "bid": "bid bestbid bidpx00 bid1 bidclose bids0price pxbid bp bidc geld",
    "ask": "ask bestask askpx00 ask1 askclose asks0price pxask ap askc offer ofr brief",
    "bid_size": "bidsize bidsiz bidvolume bidqty bidamount bidsz00 bidsize1 bestbidqty "
    "bestbidvolume bids0amount bs",
    "ask_size": "asksize asksiz ofrsiz askvolume askqty askamount asksz00 asksize1 bestaskqty "
    "bestaskvolume offersize asks0amount as",
    "size": "size qty quantity shares vol volume amount tradevolume pxvolume q v s tickvol "
    "tickvolume stuck stucke volumen quantite",
    "side": "side takerside aggressor aggressorside direction type",
    "buyer_is_maker": "isbuyermaker buyermaker",
    "symbol": "symbol ticker symroot sym instrument pair ric isin security contract productid "
    "stock asset permno instrumentid",
    "action": "action",
}
_ROLES = {
    heading: (role, rank)
    for role, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split())
}
_UNIT = r"\(.*?\)|\[.*?\]|(?<![a-z])(?:utc|gmt|ms|us|ns|usd|eur)(?![a-z])"
# As in SPY.Close, hd.ts_event, "4. close" and pandas' ('Close', 'SPY').
_QUALIFIED = r"(?:[A-Z\d]+|hd)\. ?(\w{3,})|\('(\w+)', '.*'\)"

# How the months' names start in English, German and French.
MONTHS = {
    start: number
    for number, starts in enumerate(
        [
            "jan|jän",
            "feb|fév|fev",
            "mar|mär|mrz",
            "apr|avr",
            "may|mai",
            "jun|juin",
            "jul|juil",
            "aug|aoû|aou",
            "sep",
            "oct|okt",
            "nov",
            "dec|dez|déc",
        ],
        1,
    )
    for start in starts.split("|")
}
MONTH_START = "|".join(MONTHS)
MONTH_NAME = f"(?:{MONTH_START})[a-z]*"


def plain(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def role_and_rank(heading: str) -> tuple[str, int] | None:
    """What a column with this heading holds, and how it ranks among others that hold the same."""
    if len(heading) > 80:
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
