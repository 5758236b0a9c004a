"""Vendors' layouts. Every sample is made up, and holds the same three prices a minute apart."""

# The tables of cases keep one case to a line.
# ruff: noqa: E501

import datetime as dt
import json

import pytest

from orderlab.data.options import ReadOptions
from orderlab.data.prices.reader import load_prices

PRICES = [101.25, 101.5, 100.75]
TIMES = [dt.datetime(2024, 3, 14, 14, minute) for minute in (30, 31, 32)]
NEW_YORK = "America/New_York"


def fields(row):
    time, price = TIMES[row], PRICES[row]
    seconds = int(time.replace(tzinfo=dt.UTC).timestamp())
    values = {"p": price, "o": price - 0.125, "h": price + 0.75, "l": price - 0.5}
    values |= {"b": price - 0.25, "a": price + 0.25}
    return {
        **values,
        **{name.upper(): round(value * 10_000) for name, value in values.items()},
        "t": time,
        "s": seconds,
        "clock": seconds % 86_400,
        "serial": 25_569 + seconds / 86_400,
        "bar": "{o},{h},{l},{p}".format(**values),
        "comma": str(price).replace(".", ","),
        "v": (300, 7, 1250)[row],
        "n": row,
    }


def rows(template):
    return [template.format(**fields(row)) for row in range(3)]


# name: (lines above the rows, a row, kind, zone)
TEXT = {
    "LOBSTER messages": ("", "{clock}.000000000,4,1{n},{v},{P},-1", "trades", NEW_YORK),
    "LEAN bars": ("", "{clock}000,{O},{H},{L},{P},{v}", "bars", NEW_YORK),
    "LEAN hour bars": ("", "{t:%Y%m%d %H:%M},{O},{H},{L},{P},{v}", "bars", NEW_YORK),
    "LEAN quote bars": ("", "{clock}000,{B},{B},{B},{B},{v},{A},{A},{A},{A},{v}", "quotes", NEW_YORK),
    "LEAN trades": ("", "{clock}000,{P},{v},T,1,0", "trades", NEW_YORK),
    "LEAN quotes": ("", "{clock}000,{B},{v},{A},{v},T,1,0", "quotes", NEW_YORK),
    "LEAN crypto bars": ("", "{clock}000,{bar},{v}.5", "bars", None),
    "TAQ textbook": ("date hour minute second price size", " {t:%Y%m%d  %H %M} 0 {p} {v}", "trades", NEW_YORK),
    "TAQ WRDS": ("DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE", "{t:%Y%m%d,%T}.000000000,N,CAT,,@,{v},{p}", "trades", NEW_YORK),
    "NinjaTrader bars": ("", "{t:%Y%m%d %H%M%S};{o};{h};{l};{p};{v}", "bars", "UTC"),
    "NinjaTrader ticks": ("", "{t:%Y%m%d %H%M%S} 0000000;{p};{b};{a};{v}", "trades", "UTC"),
    "HistData ticks": ("", "{t:%Y%m%d %H%M%S}000,{b},{a},0", "quotes", None),
    "MetaTrader 4": ("", "{t:%Y.%m.%d,%H:%M},{bar},{v}", "bars", None),
    "MetaTrader 5 ticks": ("<DATE>\t<TIME>\t<BID>\t<ASK>\t<LAST>\t<VOLUME>\t<FLAGS>", "{t:%Y.%m.%d\t%T}.000\t{b}\t{a}\t\t\t6", "quotes", None),
    "Stooq": ("<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>", "X.US,1,{t:%Y%m%d,%H%M%S},{bar},{v}", "bars", None),
    "Dukascopy": ("", "{t:%Y.%m.%d %T}.000,{b},{a},1.5,{v}", "quotes", "UTC"),
    "Dukascopy web": ("Gmt time,Ask,Bid,AskVolume,BidVolume", "{t:%d.%m.%Y %T}.000,{a},{b},1,2", "quotes", "UTC"),
    "dukascopy-node": ("timestamp,askPrice,bidPrice", "{s}000,{a},{b}", "quotes", "UTC"),
    "TrueFX": ("", "EUR/USD,{t:%Y%m%d %T}.000,{b},{a}", "quotes", None),
    "Databento trades": ("ts_recv,ts_event,rtype,instrument_id,action,side,price,size", "{s}000000900,{s}000000000,0,5,T,B,{P}00000,{v}", "trades", "UTC"),
    "Mt. Gox": ("id,price,amount,type", "{s}000000,{p},{v},bid", "trades", "UTC"),
    "Yahoo": ("Datetime,Open,High,Low,Close,Adj Close,Volume", "{t}-04:00,{bar},9.5,{v}", "bars", "Etc/GMT+4"),
    "yfinance": ("Price,Close,High,Low,Open,Volume\nTicker,SPY,SPY,SPY,SPY,SPY\nDatetime,,,,,", "{t}+00:00,{p},{h},{l},{o},{v}", "bars", "UTC"),
    "Binance trades, microseconds": ("", "435000000{n},{p},{v},9.5,{s}000000,True,True", "trades", "UTC"),
    "Binance aggregated": ("", "330000000{n},{p},{v},400000000{n},400000000{n},{s}000,False,True", "trades", "UTC"),
    "Binance futures": ("id,price,qty,quote_qty,time,is_buyer_maker", "7{n},{p},{v},9.5,{s}000,true", "trades", "UTC"),
    "Binance bars, microseconds": ("", "{s}000000,{bar},{v},{s}999999,88.5,12,3.5,40.5,0", "bars", "UTC"),
    "Binance book ticker": ("update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,transaction_time,event_time", "7{n},{b},1,{a},2,{s}000,{s}005", "quotes", "UTC"),
    "Bybit": ("timestamp,symbol,side,size,price,tickDirection", "{s}.0000,BTCUSD,Buy,{v},{p},PlusTick", "trades", "UTC"),
    "BitMEX": ("timestamp,symbol,side,size,price", "{t:%Y-%m-%dD%T}.000000000,XBTUSD,Sell,{v},{p}", "trades", None),
    "Tardis": ("exchange,symbol,timestamp,local_timestamp,id,side,price,amount", "x,BTC,{s}000000,{s}000900,{n},buy,{p},{v}", "trades", "UTC"),
    "CryptoDataDownload": ("https://www.example.com\nunix,date,symbol,open,high,low,close,Volume BTC", "{s}000,{t},BTC/USD,{bar},{v}", "bars", "UTC"),
    "Kraken trades": ("", "{s},{p},{v}", "trades", "UTC"),
    "Kraken bars": ("", "{s},{bar},{v},12", "bars", "UTC"),
    "Polygon bars": ("ticker,volume,open,close,high,low,window_start,transactions", "A,{v},{o},{p},{h},{l},{s}000000000,4", "bars", "UTC"),
    "Polygon trades": ("ticker,conditions,exchange,id,participant_timestamp,price,sip_timestamp,size", 'A,"12,37",4,{n},{s}000000900,{p},{s}000000000,{v}', "trades", "UTC"),
    "IB bars": (",date,open,high,low,close,volume,average,barCount", "{n},{t:%Y%m%d  %T},{bar},{v},101.1,4", "bars", None),
    "IB with a zone": ("date,open,high,low,close,volume", "{t:%Y%m%d %T} US/Eastern,{bar},{v}", "bars", "US/Eastern"),
    "Alpaca": ("symbol,timestamp,open,high,low,close,volume,trade_count,vwap", "SPY,{t}+00:00,{bar},{v},4,101.1", "bars", "UTC"),
    "Bloomberg history": ("Security,SPY US Equity\nStart Date,3/14/2024 0:00\nPeriod,1\n\nDates,PX_LAST,PX_VOLUME", "3/14/2024 {t:%H:%M},{p},{v}", "trades", None),
    "Bloomberg bars": ("Dates,PX_OPEN,PX_HIGH,PX_LOW,PX_LAST", "3/14/2024 2:{t:%M} PM,{bar}", "bars", None),
    "Refinitiv": ("#RIC,Domain,Date-Time,Type,Price,Volume", "SPY,Market Price,{t:%FT%T}.000000000Z,Trade,{p},{v}", "trades", "UTC"),
    "TradingView": ("time,open,high,low,close,MA,Volume", "{t:%FT%T}Z,{bar},NaN,{v}", "bars", "UTC"),
    "TradeStation": ('"Date","Time","Open","High","Low","Close","Up","Down"', "{t:%m/%d/%Y,%H:%M},{bar},{v},4", "bars", None),
    "Sierra Chart": ("Date, Time, Open, High, Low, Last, Volume, NumberOfTrades, BidVolume, AskVolume", "2024/3/14, {t:%T}, {o}, {h}, {l}, {p}, {v}, 3, 1, 2", "bars", None),
    "Kibot ticks": ("", "{t:%m/%d/%Y,%T},{p},{b},{a},{v}", "trades", None),
    "sizes beside quotes": ("", "{t},{b},{v},{a},5", "quotes", None),
    "quantmod": ("Index,SPY.Open,SPY.High,SPY.Low,SPY.Close,SPY.Adjusted", "{t},{bar},9.5", "bars", None),
    "Nasdaq": ("Date,Close/Last,Volume,Open,High,Low", "{t:%m/%d/%Y %H:%M},${p},{v},${o},${h},${l}", "bars", None),
    "Investing.com": ('"Date","Price","Open","High","Low","Vol.","Change %"', '"{t:%b %d, %Y %H:%M}","{p}","{o}","{h}","{l}","1.{n}2M","0.5%"', "bars", None),
    "pandas index": (",price", "{t},{p}", "trades", None),
    "pandas series": (",0", "{t},{p}", "trades", None),
    "pandas ticker": ("Date,SPY", "{t},{p}", "trades", None),
    "pandas row numbers": (",0,1,2", "{n},{t},{p},{v}", "trades", None),
    "R table": ('"time" "price"', '"1{n}" "{t}" {p}', "trades", None),
    "serial dates": ("Date,Close", "{serial:.10f},{p}", "bars", None),
    "serial dates, 5 decimals": ("Date,Close", "{serial:.5f},{p}", "bars", None),
    "German": ("sep=;\nDatum;Uhrzeit;Eröffnung;Hoch;Tief;Schlusskurs;Stück", "{t:%d.%m.%Y;%T};101;102;100;{comma} €;1.250", "bars", None),
    "German month": ("Datum;Kurs", "14. März 2024 {t:%H:%M};{comma}", "trades", None),
    "French": ("Date;Heure;Ouverture;Plus haut;Plus bas;Dernier;Quantité", "{t:%d/%m/%Y;%Hh%M};101;102;100;{comma};1\u202f250", "bars", None),
    "French month": ("Date;Cours", "14 mars 2024 {t:%H:%M};{comma}", "trades", None),
    "Markdown": ("| time | price |\n|---|---:|", "| {t} | {p} |", "trades", None),
}  # fmt: skip

# name: (the document around the rows, a row)
JSON = {
    "freqtrade trades": ("[@]", '[{s}000,"{n}",null,"sell",{p},{v},9.5]'),
    "ccxt bars": ("[@]", "[{s}000,{bar},{v}]"),
    "Binance bars": ("[@]", '[{s}000,"{o}","{h}","{l}","{p}","{v}",{s}999,"8.5",3,"1","2","0"]'),
    "Binance aggregated": ("[@]", '{{"a":{n},"p":"{p}","q":"{v}","f":7,"l":8,"T":{s}000,"m":true,"M":true}}'),
    "Binance stream": ("[@]", '{{"e":"trade","E":{s}004,"s":"BTC","t":1{n},"p":"{p}","q":"{v}","T":{s}000,"m":true}}'),
    "Bitfinex bars": ("[@]", "[{s}000,{o},{p},{h},{l},{v}]"),
    "Coinbase bars": ("[@]", "[{s},{l},{h},{o},{p},{v}]"),
    "Kraken bars": ('{"error":[],"result":{"XBT":[@],"last":1}}', '[{s},"{o}","{h}","{l}","{p}","101.1","{v}",4]'),
    "Kraken trades": ('{"error":[],"result":{"XBT":[@],"last":"1"}}', '["{p}","{v}",{s}.0,"b","l","",6{n}]'),
    "Polygon bars": ('{"ticker":"A","results":[@],"status":"OK"}', '{{"v":{v},"vw":101.1,"o":{o},"c":{p},"h":{h},"l":{l},"t":{s}000,"n":4}}'),
    "Alpaca bars": ('{"bars":{"SPY":[@]},"next_page_token":null}', '{{"t":"{t:%FT%T}Z","o":{o},"h":{h},"l":{l},"c":{p},"v":{v}}}'),
    "Alpaca trades": ('{"trades":[@],"symbol":"SPY"}', '{{"t":"{t:%FT%T}Z","x":"V","p":{p},"s":{v},"c":["I"],"i":{n},"z":"B"}}'),
    "Alpaca quotes": ('{"quotes":[@]}', '{{"t":"{t:%FT%T}Z","ap":{a},"as":2,"bp":{b},"bs":{v},"c":["R"]}}'),
    "Alpha Vantage": ('{"Meta Data":{"2. Symbol":"A"},"Time Series (1min)":{@}}', '"{t}":{{"1. open":"{o}","2. high":"{h}","3. low":"{l}","4. close":"{p}"}}'),
    "OANDA": ('{"candles":[@]}', '{{"volume":{v},"time":"{t:%FT%T}Z","mid":{{"o":"{o}","h":"{h}","l":"{l}","c":"{p}"}}}}'),
    "Databento": ("[@]", '{{"hd":{{"ts_event":"{s}000000000","instrument_id":5}},"ts_recv":"{s}000000900","action":"T","price":"{P}00000"}}'),
}  # fmt: skip


def read(tmp_path, text, **options):
    path = tmp_path / "x_2024-03-14.dat"
    path.write_text(text, encoding="utf-8")
    loaded = load_prices(path, ReadOptions(**options))
    assert loaded.frame["price"].to_list() == PRICES
    assert loaded.frame["time"].to_list() == TIMES
    return loaded


@pytest.mark.parametrize("name", TEXT)
def test_text_layout(tmp_path, name):
    header, row, kind, zone = TEXT[name]
    loaded = read(tmp_path, "\n".join([header, *rows(row)]).lstrip("\n") + "\n")
    assert (loaded.kind, loaded.timezone) == (kind, zone)


@pytest.mark.parametrize("name", JSON)
def test_json_layout(tmp_path, name):
    document, row = JSON[name]
    read(tmp_path, document.replace("@", ",".join(rows(row))))


def test_yahoo_chart_keeps_its_columns_at_different_depths(tmp_path):
    chart = {
        "meta": {"symbol": "SPY", "validRanges": ["1d", "5d", "1mo"]},
        "timestamp": [int(seconds) for seconds in rows("{s}")],
        "indicators": {"quote": [{"close": PRICES, "volume": [1, 2, 3]}]},
    }
    read(tmp_path, json.dumps({"chart": {"result": [chart], "error": None}}))


def test_bloomberg_ticks_keep_only_trades(tmp_path):
    ticks = rows("{t},BID,{b},5\n{t},TRADE,{p},{v}\n{t},ASK,{a},5")
    loaded = read(tmp_path, "\n".join(["time,type,value,size", *ticks]))
    assert any(note.startswith("Left out 6 lines") for note in loaded.notes)


def test_metatrader_quotes_carry_the_unchanged_side(tmp_path):
    ticks = ["14:30:00\t101\t101.5", "14:31:00\t\t102", "14:32:00\t99.5\t"]
    read(tmp_path, "\n".join(["<TIME>\t<BID>\t<ASK>", *ticks]))


@pytest.mark.parametrize(
    ("name", "side"),
    [("LOBSTER messages", 1), ("Binance futures", -1), ("Bybit", 1), ("Databento trades", 1)],
)
def test_side_is_the_takers(tmp_path, name, side):
    header, row, _, _ = TEXT[name]
    frame = read(tmp_path, "\n".join([header, *rows(row)])).frame
    assert frame["side"].to_list() == [side] * 3
    assert frame["size"].to_list() == [300, 7, 1250]
