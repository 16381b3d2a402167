"""Vendors' and languages' words, by what they mean. Data only: `vocabulary` reads it.

Words have no case, spaces or punctuation. Within an entry, the preferred word comes first.
"""

WORDS = {
    # Fields that can be a panel's values.
    "adjusted": """
        adjclose adjustedclose closeadj adjusted adjprice adjustedprice adjclosingprice
        adjustedclosingprice adjprc closeadjusted adjcloseprice adjustedcloseprice closepriceadj
        adjprcwd adjprcnd totalreturnindex totreturnindex totreturnind totreturnindexgrossdvds
        tri
        bereinigterschlusskurs bereinigterschluss clôtureajustée coursajusté cierreajustado
        fechamentoajustado chiusuraaggiustata 复权收盘价 后复权收盘价 前复权收盘价 收盘价后复权
        收盘价前复权 复权价 复权单位净值 复权净值 adjnav adjustednav
        調整後終値 調整済み終値 終値調整値 수정종가 수정주가""",
    "return": """
        ret return returns totalreturn dailyreturn dretwd mretwd wretwd trt1m rendite rendement
        rendimento rendimiento retorno 收益率 日收益率 日增长率 수익률 доходность dlyret mthret""",
    "log return": "logreturn logreturns logret lnret logrendite 对数收益率",
    "price return": "retx dretnd mretnd",
    "close": """
        close closelast closeprice closingprice priceclose closing clsprc clspric prccd prccm pxlast
        lastprice prc schluss schlusskurs zuletzt clôture cloture dernier cierre último fechamento
        chiusura ultimo slotkoers stängningskurs slutkurs sluttkurs zamknięcie zamkniecie kapanış
        закрытие penutupan đóngcửa 收盘 收盘价 收盤 收盤價 終値 종가""",
    # Closes too, but these may also be a ticker or one of several things that have a price.
    "quote": """
        last nav settle settlement kurs slot cours 单位净值 基準価額 navpershare netassetvalue
        anteilwert anteilspreis rücknahmepreis valeurliquidative valorliquidativo valorcuota""",
    "price": "price prices preis prix precio preço prezzo цена 价格",
    "value": "value level obsvalue wert valeur valor valore",
    # Fields that are not.
    "volume": """
        volume vol volumen adjvolume turnover totalvolume tottrdqty cshtrd umsatz stück volumi
        wolumen hacim объем объём 成交量 成交额 出来高 거래량""",
    "high": "high highprice hoch haut máximo máxima massimo максимум 最高 最高价 高値 고가",
    "low": "low lowprice tief bas mínimo mínima minimo минимум 最低 最低价 安値 저가",
    "other field": """
        open adjopen adjhigh adjlow openprice opnprc eröffnung erster ouverture apertura abertura
        открытие 开盘 开盘价 始値 시가 dividends dividend divcash dividendamount stocksplits
        splitfactor splitratio splitcoefficient exdividend capitalgains change openint vwap
        marketcap marketvalue mktcap prevclose preclose bid ask trades shares shrout cshoc cfacshr
        adjfactor siccd hsiccd sic siccode naics gics exchcd shrcd vwretd ewretd sprtrn
        累计净值 sharesoutstanding exdividends netassets totalnetassets ausgabepreis fondsvolumen
        nombredeparts actifnet patrimonio securitiesinissue sharesinissue unitsinissue""",
    "in percent": "日增长率 涨跌幅 pctchg",
    "status": """
        status obsstatus observationstatus obsflag flag flags flagcodes obsconf confstatus footnote
        footnotes obscomment valueq decimals unitmult""",
    "split divisor": "cfacpr dlycumfacpr mthcumfacpr ajexdi ajexm",
    # Those of the above that also name tickers or portfolios.
    "shared": "nav ret tri slot value level",
    # Words within a field's name: that add nothing, that adjust a close, and that make it another.
    "filler": "dly mth daily weekly monthly px tr s dq ch simple",
    "adjusting": "adj adjusted adjustment hfq qfq",
    "not the close": """
        pre prev previous prior next lag time date change chg pct diff ret return ratio bid ask
        volume qty size avg ma sma ema""",
    # What tells series apart. A permanent id stays with a firm when its ticker changes.
    "permanent id": "permno lpermno gvkey permid secid infocode dscode figi isin",
    "ticker": """
        ticker symbol stocksymbol tickersymbol stockticker tic ric stkcd tscode stockcode
        股票代码 证券代码 代码 銘柄コード コード 종목코드 тикер símbolo symbole""",
    "name": """
        sedol cusip wkn code stock asset instrument security series variable name id company
        comnam conm""",
    "id ending": "id no nr key code number 代码 编号 番号 코드",
    "counter": "index idx row rownumber no nr id obs unnamed0",
    "transform codes": "transform tcode",
    # Time.
    "date": """
        date dates day datetime time timestamp datum fecha data dt caldt period month year quarter
        week timeperiod refdate periode période periodo yyyymm yyyymmdd trddt unix epoch opentime
        perioden zeit temps tiempo tarih tanggal 日期 交易日期
        时间 日付 日時 날짜 일자 дата время""",
    "date prefix": "trade trading price sas observation asof cal data dly mth unix",
    "count of time": "t ms sec seconds step tick wave",
    "year": "year yr yyyy jahr année annee año ano anno jaar år rok год 年 年份 년",
    "month": "month mo mm monat mois mes mês mese maand månad miesiąc месяц 月 月份 월",
    "quarter": "quarter qtr quartal trimestre 季度",
    "day": "day dy dd tag jour día dia giorno dag dzień день 日 일",
    "hour": "hour hr hh stunde heure hora ora uur час 时 時",
    "minute": "minute min minuto 分",
    "clock": "time hhmm hhmmss uhrzeit zeit heure hora ora время 时间 時刻 시간",
    "frequency": "freq frequency frequencyofobservation periodname",
    "zone": "tz zone timezone zeitzone fuseau 时区",
    # Rates: words for one, and for what is none; FRED's and the Fed's codes; units of a maturity.
    "rate": """
        rate rates yield yields spread percent percentage inflation unemployment taux tasa
        tasso taxa rente ränta stopa ставка libor euribor sofr sonia eonia fedfunds unrate pcpa""",
    "within a rate": "zins losenquote prozent umlaufrendite 利率 失业率 利回り 금리",
    "no rate": """
        exchange fx change cambio wechselkurs fund fonds etf ucits trust portfolio equity floating
        opportunities
        ishares spdr vanguard high dividend inc plc corp ltd ag""",
    "country": """
        us uk gb de fr it es jp ca au ch nl be at pt ie gr el fi se no dk pl
        usa gbr deu fra ita esp jpn can aus che nld bel aut prt irl grc fin swe nor dnk pol
        germany france italy spain japan canada deutschland allemagne alemania germania
        unitedstates unitedkingdom australia switzerland netherlands belgium austria portugal
        ireland greece finland sweden norway denmark poland""",
    "rate code": "dgs gs dtb tb dfii sveny svenpy svenf riflgfcy usgg",
    "term": """
        y yr year m mo month w wk week j jahr jahre monat monate an ans mois año anni mes meses
        年""",
    # Market indexes, and what is written around their names.
    "index": """
        spx gspc sp500 sandp500 vix ftse ftse100 ftse250 ftseallshare ftsemib ukx dax dax30 dax40
        ndx nasdaq nasdaq100 ixic djia dowjones dowjonesindustrialaverage nikkei nikkei225 n225
        topix cac40 stoxx50 stoxx600 eurostoxx50 eurostoxx600 stoxxeurope600 russell1000
        russell2000 russell3000 msciworld msciacwi msciem mscieafe mscieurope hangseng nifty
        nifty50 nifty100 nifty500 sensex bsesensex kospi kospi200 ibex35 ibovespa bovespa asx200
        spasx200 sptsx omxs30 wig20 bist100 imoex csi300 csi500 hs300 ssecomposite
        shanghaicomposite sp100 sp400
        000300sh sh000300 000001sh sh000001 000001ss 399001sz sz399001 沪深300 中证500 上证50
        上证综指 深证成指 日経平均 日経平均株価 코스피 market benchmark index
        dji rut cac hsi smi aex ibex sx5e stoxx50e sxxp nky gdaxi fchi tsx bvsp ks11 axjo""",
    "asset class": """
        gold silver copper oil crude wti brent gas commodities btc bitcoin eth bonds treasuries
        credit reits equities stocks cash dxy eurusd usdjpy gbpusd""",
    "around an index": """
        index composite level close price prices history historical data daily weekly monthly
        historische daten données historiques datos históricos dados 历史数据""",
}

# English, German, French, Spanish, Italian, Portuguese, Dutch, Nordic, Polish, Turkish, Russian
# and Indonesian. Three or more first letters stand for a name.
MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari stycznia styczeń ocak января"
    " январь",
    "february februar février fevrier febrero febbraio fevereiro februari lutego luty şubat февраля"
    " февраль",
    "march märz maerz mrz mars marzo março maart mrt marts marca marzec mart марта maret",
    "april avril abril aprile kwietnia kwiecień nisan апреля апрель",
    "may mai mayo maggio maio mei maja mayıs мая май",
    "june juni juin junio giugno junho czerwca czerwiec haziran июня июнь",
    "july juli juillet julio luglio julho lipca lipiec temmuz июля июль",
    "august août aout agosto augustus augusti sierpnia sierpień ağustos августа agustus",
    "september septembre septiembre settembre setembro września wrzesień eylül сентября сентябрь",
    "october oktober octobre octubre ottobre outubro października ekim октября октябрь",
    "november novembre noviembre novembro listopada kasım ноября ноябрь нояб",
    "december dezember décembre decembre diciembre dicembre dezembro desember grudnia grudzień"
    " aralık декабря декабрь",
)

CURRENCIES = "USD|EUR|GBP|GBp|GBX|JPY|CHF|CAD|AUD|NZD|CNY|HKD|INR|SEK|NOK|DKK|PLN|BRL|ZAR|KRW"

# Hours east of UTC. CST, IST and BST each name several zones, and are left out.
ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2,
    "eet": 2, "eest": 3, "msk": 3, "hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11,
    "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
# Where a column also has the other season's name, the zone is known after all.
SEASONS = {"bst": {"bst": 1}, "cdt": {"cdt": -5, "cst": -6}}

# Numbers that stand for a missing value: in many archives, and in CRSP's returns.
MISSING_CODES = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
CRSP_CODES = (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)
