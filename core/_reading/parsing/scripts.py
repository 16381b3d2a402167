"""Telling the East Asian encodings apart, which all accept much the same pairs of bytes."""

import math
import re
from typing import NamedTuple


class _Script(NamedTuple):
    """A language's everyday characters as a range of its codes, and its commonest in tables."""

    everyday: range
    size: int
    frequent: str
    frequent_share: float = 0.5


_KANA = "".join(map(chr, [*range(0x3041, 0x3094), *range(0x30A1, 0x30F7), 0x30FC]))
_JAPANESE = _KANA + (
    "日付年月時始高安終値出来売買代金銘柄名称株価調整後前比率式会社本東京大三菱井住友工業電気機"
    "産自動車銀行証券保険物商事化学製薬鉄建設不通信海運空食品市場指数平均基準額配当収益円新中国"
)
_SCRIPTS = {
    "gbk": _Script(
        range(0xB0A1, 0xD7F9 + 1),
        3755,
        "日期时间年月开收盘最高低价成交量额涨跌幅振换手率股票证券代码名称简复权前后市值净益指数"
        "中国银行保险平安招商工农建设华东南西北海上深京大天新科技电子力能源石油化医药生物酒业"
        "集团份发展投资产地金属钢铁汽车通信航空万达美的格光长江山州贵茅台宁德民兴元易基沪",
    ),
    "cp949": _Script(
        range(0xB0A1, 0xC8FE + 1),
        2350,
        "날짜일자년월시고저종가거래량대금등락률비전수정목코드명주식익지총액현재기준상장삼성"
        "한국화학차동아이스에너신융은행증권보험생물산업공중건설제약바오엘카네버포철강통텔레콤"
        "셀트리온닉하우롯데모미디솔루션홀딩크프라인터유양영원진경남부서해선연개소사피닥"
        "구나노도두레로마무문배보상세송승안여영오용운위임장재조천치케타테토투파페푸호환효",
        # Korean makes do with far fewer syllables than Chinese has characters.
        0.9,
    ),
    "cp932": _Script(range(0x889F, 0x9872 + 1), 2965, _JAPANESE),
    "big5": _Script(
        range(0xA440, 0xC67E + 1),
        5401,
        "日期時間年月開收盤最高低價成交量額漲跌幅差筆數股票證券代號碼名稱簡還原市值淨報酬率指"
        "中國銀行保險台臺灣積電聯發科鴻海華信富邦泰金控塑化南亞鋼大立光統一元達廣長榮航運新"
        "工業東北生技建設控香港恒匯豐騰訊集團",
    ),
    # Its kanji overlap GBK, and it is seldom met, so it takes kana or frequent kanji to win.
    "euc_jp": _Script(range(0xB0A1, 0xCFD3 + 1), 2965, _JAPANESE, 0.9),
}
# Windows adds a few characters to Big5.
_SCRIPTS["cp950"] = _SCRIPTS["big5"]
ENCODINGS = tuple(_SCRIPTS)
_RARE = 0.02 / 20_000  # The share of a text that rare characters take, over their number.
_WORDY = 0.65  # The share of characters in runs of two or more. Accents seldom come in runs.
_RUN = re.compile(r"[^\x00-\x7f]{2,}")


def east_asian_encoding(sample: bytes) -> str | None:
    """The encoding in which the sample is likeliest, if it reads as everyday words in it."""
    scores = {}
    for encoding, script in _SCRIPTS.items():
        try:
            text = sample.decode(encoding)
        except UnicodeDecodeError:
            continue
        chances = {c: _chance(c, encoding, script) for c in set(text)}
        foreign = [c for c in text if not c.isascii()]
        # An accent and the letter after it make one character too, but seldom two running.
        words = sum(chances[c] > _RARE for run in _RUN.findall(text) for c in run)
        if words >= _WORDY * len(foreign) > 0:
            scores[encoding] = sum(math.log(chances[c]) for c in text)
    return max(scores, key=scores.__getitem__, default=None)


def _chance(character: str, encoding: str, script: _Script) -> float:
    if character.isascii():
        return 1 / 50
    if character in script.frequent:
        return script.frequent_share / len(script.frequent)
    code = int.from_bytes(character.encode(encoding, errors="replace"))
    wide_ascii = "\uff01" <= character <= "\uff5e" or character in "\u3000\u30fb"
    everyday = wide_ascii or code in script.everyday
    return (0.98 - script.frequent_share) / script.size if everyday else _RARE
