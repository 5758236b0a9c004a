"""What column headings mean."""

import re
import unicodedata

# Within a role, earlier headings are preferred.
_HEADINGS = {
    "time": "tsevent datetime timestamp time timem ts t opentime tradetime transacttime "
    "transactiontime eventtime exchangetime siptimestamp unix unixtime unixtimestamp epoch "
    "localtime createdat tsrecv localtimestamp closetime zeit uhrzeit zeitstempel heure hora "
    "время 时间",
    "date": "date tradedate day datum fecha data дата 日期",
    "hour": "hour",
    "minute": "minute",
    "second": "second",
    "price": "price tradeprice px p last lastprice mid midprice preis kurs prix cours precio "
    "preco prezzo цена 价格",
    "open": "open o",
    "high": "high h",
    "low": "low l",
    "close": "close c closelast closingprice schluss schlusskurs cloture cierre adjclose",
    "bid": "bid bestbid bidpx00 bid1 bidclose bids0price",
    "ask": "ask bestask askpx00 ask1 askclose asks0price offer ofr",
    "bid_size": "bidsize bidsiz bidvolume bidqty bidamount bidsz00 bidsize1 bestbidqty "
    "bestbidvolume bids0amount",
    "ask_size": "asksize asksiz ofrsiz askvolume askqty askamount asksz00 asksize1 bestaskqty "
    "bestaskvolume offersize asks0amount",
    "size": "size qty quantity shares vol volume amount tradevolume q v tickvol tickvolume volumen",
    "side": "side takerside aggressor aggressorside direction type",
    "buyer_is_maker": "isbuyermaker buyermaker",
    "symbol": "symbol ticker symroot sym instrument pair instrumentid",
    "action": "action",
}
_ROLES = {
    heading: (role, rank)
    for role, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split())
}
_UNIT = r"\(.*?\)|\[.*?\]|(?<![a-z])(?:utc|gmt|ms|us|ns|usd|eur)(?![a-z])"


def plain(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def role_and_rank(heading: str) -> tuple[str, int] | None:
    """What a column with this heading holds, and how it ranks among others that hold the same."""
    if len(heading) > 80:
        return None
    bare = plain(re.sub(_UNIT, "", heading.casefold()))
    spellings = (plain(heading), bare, bare.replace("price", ""))
    return next((_ROLES[name] for name in spellings if name in _ROLES), None)


def role_of(heading: str) -> str | None:
    """What a column with this heading holds."""
    found = role_and_rank(heading)
    return found[0] if found else None
